import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { xsDouble, xsFloat } from "../../src/xsd/atomic.js";
import { builtinType, derivesFrom, XS } from "../../src/xsd/builtin-types.js";
import { atomicText, parseAtomic, parseStored } from "../../src/xsd/lexical.js";
import type { Facets, SimpleType } from "../../src/xsd/schema.js";

function restrict(base: SimpleType, facets: Facets): SimpleType {
  return { ...base, name: { uri: "urn:harbour", local: "Code" }, base, facets };
}

const sizes: SimpleType = { ...restrict(XS.anySimpleType, {}), itemType: XS.int };
const dateOrCount: SimpleType = { ...restrict(XS.anySimpleType, {}), memberTypes: [XS.date, XS.byte] };

describe("canonical forms", () => {
  test.each([
    ["integer", " +007 ", "7"],
    ["long", "9223372036854775807", "9223372036854775807"],
    ["decimal", "+001.500", "1.5"],
    ["decimal", "-0.0", "0"],
    ["decimal", "5.", "5"],
    ["decimal", ".000000000000000000000001", "0.000000000000000000000001"],
    ["decimal", "123456789012345678901234567890.5", "123456789012345678901234567890.5"],
    ["double", "1e6", "1.0E6"],
    ["double", "999999", "999999"],
    ["double", "0.00000012", "1.2E-7"],
    ["double", "-0", "-0"],
    ["float", "0.1", "0.1"],
    ["float", "1e39", "INF"],
    ["boolean", "1", "true"],
    ["string", " a\tb ", " a\tb "],
    ["normalizedString", " a\tb ", " a b "],
    ["token", " a \n b\u00A0 ", "a b\u00A0"],
    ["dateTime", "2024-02-29T10:00:00.123456789000-00:00", "2024-02-29T10:00:00.123456789Z"],
    ["dateTime", "1999-12-31T24:00:00+05:30", "2000-01-01T00:00:00+05:30"],
    ["date", "-0044-03-15", "-0044-03-15"],
    ["date", "294276-12-31", "294276-12-31"],
    ["time", "24:00:00", "00:00:00"],
    ["gMonthDay", "--02-29", "--02-29"],
    ["duration", "P13M1DT25H61M0.50S", "P1Y1M2DT2H1M0.5S"],
    ["yearMonthDuration", "-P0Y", "P0M"],
    ["dayTimeDuration", "-PT0S", "PT0S"],
    ["hexBinary", "0aff", "0AFF"],
    ["base64Binary", "Y W\nI=", "YWI="],
  ] as const)("xs:%s %j is %j", (type, text, canonical) => {
    expect(atomicText(parseAtomic(text, XS[type]))).toBe(canonical);
  });

  test("floats and doubles survive printing", () => {
    const property = fc.property(fc.double(), fc.float(), (double, float) => {
      expect(parseAtomic(atomicText(xsDouble(double)), XS.double).value).toBe(double);
      expect(parseAtomic(atomicText(xsFloat(float)), XS.float).value).toBe(float);
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});

describe("invalid text", () => {
  test.each([
    ["integer", ""],
    ["integer", "0x10"],
    ["int", "2147483648"],
    ["unsignedByte", "-1"],
    ["decimal", "1e3"],
    ["double", "Infinity"],
    ["boolean", "TRUE"],
    ["date", "1900-02-29"],
    ["date", "0000-01-01"],
    ["date", "2024-01-01+14:01"],
    ["time", "24:00:01"],
    ["duration", "P1DT"],
    ["dayTimeDuration", "P1M"],
    ["hexBinary", "abc"],
    ["base64Binary", "YR=="],
    ["NCName", "a:b"],
    ["language", "en_GB"],
    ["NMTOKENS", ""],
  ] as const)("xs:%s refuses %j", (type, text) => {
    expect(() => parseAtomic(text, XS[type])).toThrow(expect.objectContaining({ code: "FORG0001" }));
  });

  test("a number of absurd length is refused before it is converted", () => {
    expect(() => parseAtomic("9".repeat(1e6), XS.integer)).toThrow(
      expect.objectContaining({ code: "LIMIT_EXCEEDED" }),
    );
  });
});

describe("facets", () => {
  const cases: [SimpleType, Facets, good: string, bad: string, rule: string][] = [
    [XS.string, { maxLength: 2 }, "😀😀", "abc", "it must have at most 2 characters (maxLength)"],
    [XS.hexBinary, { length: 2 }, "0aff", "0a", "it must have exactly 2 bytes (length)"],
    [sizes, { minLength: 2 }, "1 2", "1", "it must have at least 2 items (minLength)"],
    [XS.decimal, { totalDigits: 3 }, "012.50", "1000", "it must have at most 3 digits (totalDigits)"],
    [
      XS.decimal,
      { fractionDigits: 2 },
      "1.250",
      "1.255",
      "it must have at most 2 digits after the point (fractionDigits)",
    ],
    [XS.gYear, { minExclusive: "2000" }, "2001", "2000", "it must be greater than 2000 (minExclusive)"],
    [XS.double, { maxInclusive: "5" }, "5e0", "NaN", "it must be at most 5 (maxInclusive)"],
    [XS.decimal, { enumeration: [{ value: "1.0" }] }, "01", "2", 'it must be one of "1.0" (enumeration)'],
    [XS.string, { patterns: ["a", "b$"] }, "b$", "ab$", "it must match a or b$ (pattern)"],
    [XS.byte, { minInclusive: "1" }, "127", "128", "it must be at most 127 (maxInclusive)"],
    [sizes, {}, " 1  2 ", "1 x", 'its item "x" is not a valid xs:int'],
    [dateOrCount, {}, "12", "300", "it must be one of the types xs:date, xs:byte"],
  ];

  test.each(cases)("case %#", (base, facets, good, bad, rule) => {
    const type = restrict(base, facets);
    expect(parseAtomic(good, type).kind).toBe("atomic");
    expect(() => parseAtomic(bad, type)).toThrow(`"${bad}" is not a valid Code: ${rule}.`);
  });

  test("a union's value has the type of the member that fits", () => {
    expect(parseAtomic("12", dateOrCount).type).toBe(XS.byte);
  });

  test("stored data stays readable when it breaks a facet", () => {
    expect(parseStored("abc", restrict(XS.string, { maxLength: 2 })).value).toBe("abc");
  });
});

test("built-in types are found by name and know their ancestors", () => {
  const draft = "http://www.w3.org/2004/07/xpath-datatypes";
  expect(builtinType({ uri: draft, local: "dayTimeDuration" })).toBe(XS.dayTimeDuration);
  expect(builtinType({ uri: "http://www.w3.org/2001/XMLSchema", local: "constructor" })).toBeUndefined();
  expect(derivesFrom(XS.byte, XS.decimal)).toBe(true);
  expect(derivesFrom(XS.byte, XS.anyType)).toBe(true);
  expect(derivesFrom(XS.byte, dateOrCount)).toBe(true);
  expect(derivesFrom(XS.decimal, XS.integer)).toBe(false);
});
