import Big from "big.js";
import { DataspaceError } from "../../common/errors.js";
import { XS } from "../../xsd/builtin-types.js";
import { atomicText, parseAtomic } from "../../xsd/lexical.js";
import type { SimpleType } from "../../xsd/schema.js";
import { readLaidOut, type Layout } from "./layout.js";
import type { OpenedFile } from "./opened-file.js";
import {
  orderShownBy,
  plainBoolean,
  plainMoment,
  plainNumber,
  plainTime,
  separatorShownBy,
  type Conventions,
} from "./spellings.js";

const SURVEYED_RECORDS = 10_000;
const NUMERIC = new Set(["integer", "decimal", "double", "float"]);
const EXPONENT = /^[+-]?\d*\.?\d+e[+-]?\d{1,3}$/i;
/** From this power of ten on, a spreadsheet writes a number with an exponent, and drops its last digits. */
const ROUNDED_FROM = 11;

/** Most values are canonical as they stand, and need no parsing. These match only such values, though not all. */
const CANONICAL = new Map<SimpleType, RegExp>([
  ...[XS.int, XS.long, XS.integer, XS.decimal].map((type) => [type, /^(?:0|-?[1-9]\d{0,8})$/] as const),
  [XS.date, /^[1-9]\d{3}-(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])$/],
]);
const CANONICAL_DECIMAL = /^(?:0|-?[1-9]\d{0,17})(?:\.\d{0,17}[1-9])?$/;

/** What is not set is taken from the first value that proves it. Values that contradict it are then errors. */
export async function findConventions(
  file: OpenedFile,
  layout: Layout,
  types: readonly SimpleType[],
): Promise<Conventions> {
  const fieldsOf = (test: (primitive: string) => boolean): number[] =>
    layout.positions.filter((_, column) => test(types[column]?.primitive ?? ""));
  const numbers = fieldsOf((primitive) => NUMERIC.has(primitive));
  const dates = fieldsOf((primitive) => primitive.startsWith("date"));
  let { decimalSeparator, dateOrder } = file.format;
  let left = SURVEYED_RECORDS;
  for await (const batch of readLaidOut(file, layout)) {
    for (const { fields } of batch.slice(0, left)) {
      for (const at of numbers) decimalSeparator ??= separatorShownBy(fields[at]?.trim() ?? "");
      for (const at of dates) dateOrder ??= orderShownBy(fields[at]?.trim() ?? "");
    }
    if ((left -= batch.length) <= 0) break;
  }
  return { decimalSeparator, dateOrder };
}

/** Gives the canonical text of a field that is not empty, or throws. */
export function valueReader(
  type: SimpleType,
  conventions: Conventions,
  { delimiter }: Layout,
): (text: string) => string {
  if (type === XS.string) return (text) => text;
  const respell = respelling(type, conventions, delimiter === "," || delimiter === "");
  const canonical =
    type === XS.decimal && conventions.decimalSeparator === "." ? CANONICAL_DECIMAL : CANONICAL.get(type);
  return (text) => (canonical?.test(text) ? text : atomicText(parseAtomic(respell(text), type)));
}

function respelling(
  { primitive }: SimpleType,
  conventions: Conventions,
  pointIsUsual: boolean,
): (text: string) => string {
  const number = (text: string): string =>
    /^\d+$/.test(text) ? text : plainNumber(text.trim(), conventions, pointIsUsual);
  const exact = (text: string): string => {
    const plain = number(text);
    if (!EXPONENT.test(plain)) return plain;
    const value = new Big(plain.replace(/^\+/, ""));
    if (value.e < ROUNDED_FROM || value.c.length > value.e) return value.toFixed();
    throw new DataspaceError(
      "BAD_SOURCE_DATA",
      `"${text}" has an exponent, so digits may have been lost. Write it in full.`,
    );
  };
  switch (primitive) {
    case "integer":
      // Under no known separator, 1.000 is as likely a thousand as one.
      return (text) =>
        conventions.decimalSeparator || !/\.000$/.test(text)
          ? exact(text).replace(/\.0*$/, "")
          : plainNumber(text, conventions, false);
    case "decimal":
      return exact;
    case "double":
    case "float":
      return number;
    case "date":
    case "dateTime":
      return (text) => plainMoment(text.trim(), primitive, conventions);
    case "time":
      return (text) => plainTime(text.trim());
    case "boolean":
      return (text) => plainBoolean(text.trim());
    default:
      return (text) => text;
  }
}
