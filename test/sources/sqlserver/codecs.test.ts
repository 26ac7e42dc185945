import { expect, test } from "vitest";
import { DATETIME, sqlServerCodec } from "../../../src/sources/sql/databases/sqlserver/codecs.js";
import { problemOf } from "../../../src/sources/sql/databases/sqlserver/errors.js";
import { XS } from "../../../src/xsd/builtin-types.js";

const ROUNDINGS = ["floor", "exact", "ceiling"] as const;

test("a parameter for a datetime is one of the 300 ticks of a second", () => {
  const at = (milliseconds: number) => new Date(Date.UTC(2020, 11, 31, 23, 59, 59, milliseconds));
  const ticks = Array.from({ length: 301 }, (_, tick) => Math.round((tick * 1000) / 300));
  for (let milliseconds = 0; milliseconds < 1000; milliseconds++) {
    const written = ROUNDINGS.map((rounding) =>
      DATETIME.encode(
        at(milliseconds)
          .toISOString()
          .replace(/\.?0*Z/, ""),
        rounding,
        XS.dateTime,
      ),
    );
    expect(written.map((text) => text && Date.parse(`${text}Z`) - Number(at(0)))).toEqual([
      ticks.findLast((tick) => tick <= milliseconds),
      ticks.includes(milliseconds) ? milliseconds : null,
      ticks.find((tick) => tick >= milliseconds),
    ]);
  }
});

test.each([
  ["1700-01-01T00:00:00", [null, null, "1753-01-01T00:00:00.000"]],
  ["9999-12-31T23:59:59.998", ["9999-12-31T23:59:59.997", null, null]],
])("a datetime cannot be %s", (text, expected) =>
  expect(ROUNDINGS.map((rounding) => DATETIME.encode(text, rounding, XS.dateTime))).toEqual(expected),
);

test.each([
  ["4.9E-324", ["0", null, "2.2250738585072014e-308"]],
  ["-4.9E-324", ["-2.2250738585072014e-308", null, "0"]],
])("a float cannot be %s", (text, expected) =>
  expect(ROUNDINGS.map((rounding) => sqlServerCodec("double").encode(text, rounding, XS.double))).toEqual(
    expected,
  ),
);

test.each([
  ['The INSERT statement conflicted with the FOREIGN KEY constraint "FK_CHECK".', "dangling"],
  ['The UPDATE statement conflicted with the REFERENCE constraint "FK_a".', "referenced"],
  ['The INSERT statement conflicted with the CHECK constraint "CK_a".', "check"],
])("error 547 says: %s", (message, problem) => expect(problemOf(547, message)).toBe(problem));
