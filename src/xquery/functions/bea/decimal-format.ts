import type Big from "big.js";
import { DataspaceError } from "../../../common/errors.js";
import { isNotANumber, type Numeric } from "../../../xsd/atomic.js";
import { decimalText, fractionDigits, isZero, roundDecimal } from "../../../xsd/values/decimal.js";
import { toDecimal } from "../../../xsd/values/numeric.js";
import { quote } from "../../../xsd/values/text.js";
import { binaryValue } from "../numbers.js";

/** One side of a `positive;negative` pattern of Java's DecimalFormat. */
interface Subpattern {
  readonly prefix: string;
  readonly suffix: string;
  /** The power of ten that a percent or per mille sign multiplies by. */
  readonly shift: number;
  readonly minWhole: number;
  readonly maxWhole: number;
  readonly minFraction: number;
  readonly maxFraction: number;
  readonly groupSize: number;
  readonly alwaysShowsPoint: boolean;
  /** Zero unless the notation is scientific. */
  readonly exponentDigits: number;
}

const MAX_PATTERN_LENGTH = 1000;
const AFFIX = "((?:'[^']*'|[^'#0,.;])*)";
const SUBPATTERN = new RegExp(
  String.raw`${AFFIX}([#,]*[0,]*)(?:(\.)(0*)(#*))?(?:E(0+))?${AFFIX}(?:;|$)`,
  "y",
);
const CURRENCY_SIGN = "\u00A4";
const PER_MILLE = "\u2030";

function affixText(affix: string): string {
  return affix.replace(/''|'((?:[^']|'')*)'|\u00A4{1,2}/g, (whole, quoted: string | undefined) => {
    if (whole.startsWith(CURRENCY_SIGN)) return whole.length === 1 ? "$" : "USD";
    return quoted === undefined ? "'" : quoted.replaceAll("''", "'");
  });
}

function parseSubpattern(pattern: string, offset: number): { subpattern: Subpattern; end: number } {
  SUBPATTERN.lastIndex = offset;
  const match = pattern.length <= MAX_PATTERN_LENGTH ? SUBPATTERN.exec(pattern) : null;
  const [, prefix = "", whole = "", point, zeros = "", hashes = "", exponent = "", suffix = ""] = match ?? [];
  if (!match || whole.endsWith(","))
    throw new DataspaceError("FODF1310", `${quote(pattern)} is not a valid number pattern.`);
  const symbols = (prefix + suffix).replace(/'[^']*'/g, "");
  const digits = whole.replaceAll(",", "");
  const wholeZeros = digits.replaceAll("#", "").length;
  // As in Java, "#.##" is read as "0.##", and ".##" as ".0#".
  const impliesZero = point !== undefined && wholeZeros === 0 && zeros === "";
  const subpattern = {
    prefix: affixText(prefix),
    suffix: affixText(suffix),
    shift: symbols.includes("%") ? 2 : symbols.includes(PER_MILLE) ? 3 : 0,
    minWhole: impliesZero ? Math.min(digits.length, 1) : wholeZeros,
    maxWhole: digits.length,
    minFraction: impliesZero && digits === "" ? Math.min(hashes.length, 1) : zeros.length,
    maxFraction: zeros.length + hashes.length,
    groupSize: whole.includes(",") ? whole.length - whole.lastIndexOf(",") - 1 : 0,
    alwaysShowsPoint: point !== undefined && (digits === "" || zeros + hashes === ""),
    exponentDigits: exponent.length,
  };
  return { subpattern, end: SUBPATTERN.lastIndex };
}

function grouped(digits: string, size: number): string {
  if (size === 0) return digits;
  const groups: string[] = [];
  for (let end = digits.length; end > 0; end -= size) groups.push(digits.slice(Math.max(0, end - size), end));
  return groups.reverse().join(",");
}

function plainText(size: Big, format: Subpattern): string {
  const [whole = "", fraction = ""] = decimalText(size).split(".");
  const before = grouped((whole === "0" ? "" : whole).padStart(format.minWhole, "0"), format.groupSize);
  const after = fraction.padEnd(format.minFraction, "0");
  if (after !== "") return `${before}.${after}`;
  return (before || "0") + (format.alwaysShowsPoint ? "." : "");
}

function scientificText(size: Big, format: Subpattern): string {
  const { minWhole, maxWhole, minFraction } = format;
  const isEngineering = maxWhole > 1 && maxWhole > minWhole;
  const regular = isEngineering ? Math.floor(size.e / maxWhole) * maxWhole : size.e + 1 - minWhole;
  const exponent = isZero(size) ? 0 : regular;
  const mantissa = size.times(`1e${-exponent}`);
  const shown = isEngineering
    ? { minWhole: 1, minFraction: Math.max(0, minWhole + minFraction - mantissa.e - 1) }
    : {};
  const exponentText = String(Math.abs(exponent)).padStart(format.exponentDigits, "0");
  return `${plainText(mantissa, { ...format, ...shown, groupSize: 0 })}E${exponent < 0 ? "-" : ""}${exponentText}`;
}

function digitsText(number: Numeric, format: Subpattern): string {
  if (number.value === Infinity || number.value === -Infinity) return "\u221E";
  const factor = `1e${format.shift}`;
  const size = toDecimal(number).abs().times(factor);
  const isScientific = format.exponentDigits > 0;
  const places = isScientific
    ? Math.max(1, format.maxWhole + format.maxFraction) - size.e - 1
    : format.maxFraction;
  // A double that prints as a tie is rounded by where it really lies.
  const mayBeTie = number.primitive === "double" && fractionDigits(size) === places + 1;
  const rounded = roundDecimal(
    mayBeTie ? binaryValue(Math.abs(number.value) * Number(factor)) : size,
    places,
    "half-even",
  );
  return isScientific ? scientificText(rounded, format) : plainText(rounded, format);
}

function isNegative(number: Numeric): boolean {
  return number.primitive === "decimal"
    ? number.value.lt(0)
    : number.value < 0 || Object.is(number.value, -0);
}

/** Formats as Java's DecimalFormat does in the United States locale. */
export function formatNumber(number: Numeric, pattern: string): string {
  const { subpattern: positive, end } = parseSubpattern(pattern, 0);
  const negative = end < pattern.length ? parseSubpattern(pattern, end).subpattern : positive;
  if (isNotANumber(number)) return "NaN";
  const digits = digitsText(number, positive);
  if (!isNegative(number)) return positive.prefix + digits + positive.suffix;
  const looksPositive = negative.prefix === positive.prefix && negative.suffix === positive.suffix;
  return (looksPositive ? "-" : "") + negative.prefix + digits + negative.suffix;
}
