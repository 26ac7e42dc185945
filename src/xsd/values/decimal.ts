import Big from "big.js";

const DIVISION_PLACES = 18;

export const ZERO = new Big(0);

/** The canonical form: no exponent, no needless zeros. */
export function decimalText(value: Big): string {
  return value.toFixed();
}

export function isZero(value: Big): boolean {
  return value.c[0] === 0;
}

export function fractionDigits(value: Big): number {
  return Math.max(0, value.c.length - value.e - 1);
}

export function totalDigits(value: Big): number {
  return Math.max(0, value.e + 1) + fractionDigits(value);
}

export function decimalOf(value: bigint | number): Big {
  return new Big(String(value));
}

export function decimalToNumber(value: Big): number {
  return Number(value.toString());
}

/** `value` times ten to the power of `places`, cut to an integer. */
function shifted(value: Big, places: number): bigint {
  const length = value.e + 1 + places;
  if (length <= 0) return 0n;
  const digits = BigInt(value.c.slice(0, length).join("").padEnd(length, "0"));
  return value.s < 0 ? -digits : digits;
}

export function truncateDecimal(value: Big): bigint {
  return shifted(value, 0);
}

/** big.js multiplies digit by digit, which is the faster way only for short numbers. */
export function multiplyDecimals(a: Big, b: Big): Big {
  if (a.c.length * b.c.length < 1000) return a.times(b);
  const left = fractionDigits(a);
  const right = fractionDigits(b);
  return new Big(`${shifted(a, left) * shifted(b, right)}e-${left + right}`);
}

/**
 * Rounds half away from zero at 18 places, or at as many as the dividend has. A quotient too small to show
 * there keeps 18 significant digits.
 */
export function divideDecimals(dividend: Big, divisor: Big): Big {
  const magnitude = divisor.e - dividend.e;
  const shown = Math.max(DIVISION_PLACES, fractionDigits(dividend));
  const places = magnitude > shown ? magnitude + DIVISION_PLACES : shown;
  const scale = fractionDigits(divisor);
  const digits = shifted(dividend, scale + places + 1) / shifted(divisor, scale);
  return new Big(`${digits}e-${places + 1}`).round(places, Big.roundHalfUp);
}

/** The quotient cut towards zero, and what remains. */
export function divideWhole(dividend: Big, divisor: Big): { quotient: bigint; remainder: Big } {
  const scale = Math.max(fractionDigits(dividend), fractionDigits(divisor));
  const left = shifted(dividend, scale);
  const right = shifted(divisor, scale);
  return { quotient: left / right, remainder: new Big(`${left % right}e-${scale}`) };
}

export type Rounding = "floor" | "ceiling" | "truncate" | "half-ceiling" | "half-up" | "half-even";

function roundingMode(rounding: Rounding, negative: boolean): Big.RoundingMode {
  switch (rounding) {
    case "floor":
      return negative ? Big.roundUp : Big.roundDown;
    case "ceiling":
      return negative ? Big.roundDown : Big.roundUp;
    case "truncate":
      return Big.roundDown;
    case "half-even":
      return Big.roundHalfEven;
    default:
      return Big.roundHalfUp;
  }
}

/** `places` may be negative, and of any size. */
export function roundDecimal(value: Big, places: number, rounding: Rounding): Big {
  if (places >= fractionDigits(value)) return value;
  const useful = Math.max(places, -Math.max(value.e, 0) - 2);
  const isTie = value.c.at(-1) === 5 && value.c.length - value.e - 2 === useful;
  const negative = value.s < 0;
  const mode =
    rounding === "half-ceiling" && negative && isTie ? Big.roundDown : roundingMode(rounding, negative);
  return value.round(useful, mode);
}
