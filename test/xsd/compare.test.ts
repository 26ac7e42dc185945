import fc from "fast-check";
import { expect, test } from "vitest";
import { XS } from "../../src/xsd/builtin-types.js";
import { compareCodePoints, equalityKey, orderAtomics, valueCompare } from "../../src/xsd/compare.js";
import { atomicText, parseAtomic } from "../../src/xsd/lexical.js";
import type { Primitive } from "../../src/xsd/schema.js";

function value(typed: string) {
  const [type, text] = typed.split(" ") as [Primitive, string];
  return parseAtomic(text, XS[type]);
}

test("strings sort as their UTF-8 bytes do", () => {
  const text = fc.string({ unit: fc.constantFrom("a", "B", "\uFFFD", "\uE000", "😀", "𐀀") });
  const property = fc.property(
    text,
    text,
    (a, b) => compareCodePoints(a, b) === Buffer.compare(Buffer.from(a), Buffer.from(b)),
  );
  fc.assert(property, { seed: 1 });
});

test.each([
  ["integer 1", "decimal 1.0", true],
  ["double 1e21", "integer 1000000000000000000000", true],
  ["double -0", "integer 0", true],
  ["float 0.1", "decimal 0.1", true],
  ["integer 9007199254740993", "integer 9007199254740992", false],
  ["string a", "anyURI a", true],
  ["dateTime 2024-01-01T00:30:00+01:00", "dateTime 2023-12-31T23:30:00", true],
  ["dateTime 2024-01-01T00:00:00.0000001", "dateTime 2024-01-01T00:00:00", false],
  ["time 08:00:00+09:00", "time 17:00:00-06:00", false],
  ["yearMonthDuration P0M", "dayTimeDuration PT0S", true],
  ["duration P1M", "duration PT2629746S", false],
])("%s eq %s is %s, and their keys agree", (a, b, equal) => {
  expect(valueCompare("eq", value(a), value(b))).toBe(equal);
  expect(equalityKey(value(a)) === equalityKey(value(b))).toBe(equal);
});

test("NaN equals nothing, and sorts first", () => {
  const numbers = ["decimal 2.5", "double NaN", "float -INF", "integer 2"].map(value);
  expect(valueCompare("ne", value("double NaN"), value("double NaN"))).toBe(true);
  expect(numbers.sort(orderAtomics).map(atomicText)).toEqual(["NaN", "-INF", "2", "2.5"]);
});

test("durations sort although lt does not apply to them", () => {
  const durations = ["duration P40D", "duration P1M", "duration P2D"].map(value);
  expect(durations.sort(orderAtomics).map(atomicText)).toEqual(["P2D", "P1M", "P40D"]);
  expect(() => valueCompare("lt", value("duration P1D"), value("duration P2D"))).toThrow(/no order/);
});

test("a string does not compare with a number", () => {
  expect(() => valueCompare("eq", value("string 1"), value("integer 1"))).toThrow(
    "Cannot compare xs:string with xs:integer.",
  );
});
