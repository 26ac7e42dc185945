import Big from "big.js";
import fc from "fast-check";
import { expect, test } from "vitest";
import { dateOfDayNumber, dayNumber } from "../../../src/xsd/values/calendar.js";
import { divideDecimals, multiplyDecimals } from "../../../src/xsd/values/decimal.js";
import { momentText } from "../../../src/xsd/values/moment-text.js";
import { dateTimeAt } from "../../../src/xsd/values/moment.js";

const SEEDED = { seed: 1, numRuns: 300 };

function decimals(digits: bigint) {
  const size = 10n ** digits;
  return fc.tuple(fc.bigInt(-size, size), fc.nat(10)).map(([units, scale]) => new Big(`${units}e-${scale}`));
}

test("the calendar agrees with the runtime's", () => {
  const dates = fc.date({ min: new Date("0001-01-01Z"), max: new Date("9999-12-31Z"), noInvalidDate: true });
  const property = fc.property(dates, (date) => {
    const text = momentText(dateTimeAt(date.getTime()).value, "dateTime");
    expect(text).toBe(date.toISOString().replace(/\.?0*Z$/, "Z"));
  });
  fc.assert(property, SEEDED);
});

test("day numbers round-trip far beyond the runtime's range", () => {
  fc.assert(
    fc.property(fc.integer({ min: -3e14, max: 3e14 }), (days) => dayNumber(dateOfDayNumber(days)) === days),
    SEEDED,
  );
});

test("division agrees with long division to 18 places", () => {
  const Reference = Object.assign(Big(), { DP: 18 });
  const divisors = decimals(7n).filter((divisor) => !divisor.eq(0));
  fc.assert(
    fc.property(decimals(30n), divisors, (a, b) =>
      divideDecimals(a, b).eq(new Reference(a.toFixed()).div(b.toFixed())),
    ),
    SEEDED,
  );
});

test("long multiplication agrees with big.js", () => {
  fc.assert(
    fc.property(decimals(60n), decimals(60n), (a, b) => multiplyDecimals(a, b).eq(a.times(b))),
    SEEDED,
  );
});
