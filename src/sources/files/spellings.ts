import { DataspaceError } from "../../common/errors.js";
import type { FileFormat } from "../../dataspace/config/settings/files.js";

/** People's spellings of numbers and dates, to those of XML Schema. What is no such spelling is left as it is. */

export type Conventions = Pick<FileFormat, "decimalSeparator" | "dateOrder">;

/** The value has two readings, and a setting must choose. */
export class AmbiguousValue extends DataspaceError {
  constructor(
    text: string,
    readings: string,
    readonly setting: keyof Conventions,
  ) {
    super("BAD_SOURCE_DATA", `"${text}" can be read ${readings}. Set ${setting}.`);
  }
}

const NUMBER = {
  ".": /^([+-]?)(\d*|[1-9]\d{0,2}(?:[,'’ \xa0\u202f]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d*))?([eE][+-]?\d+)?$/,
  ",": /^([+-]?)(\d*|[1-9]\d{0,2}(?:[.'’ \xa0\u202f]\d{3})+)(?:,(\d*))?([eE][+-]?\d+)?$/,
};

function numberWith(separator: "." | ",", text: string): string | undefined {
  const [, sign, whole, fraction = "", exponent = ""] =
    NUMBER[separator].exec(text.replace(/^\u2212/, "-")) ?? [];
  if (whole === undefined || whole + fraction === "") return undefined;
  return `${sign}${whole.replace(/\D/g, "")}${fraction && `.${fraction}`}${exponent}`;
}

/** The separator that the text proves, by being a number under only that one. */
export function separatorShownBy(text: string): Conventions["decimalSeparator"] {
  const [point, comma] = [numberWith(".", text), numberWith(",", text)];
  if ((point === undefined) === (comma === undefined)) return undefined;
  return point === undefined ? "," : ".";
}

/** `pointIsUsual` where `1.234` needs no proof, as in a file whose delimiter is the comma. */
export function plainNumber(text: string, { decimalSeparator }: Conventions, pointIsUsual: boolean): string {
  const [point, comma] = [numberWith(".", text), numberWith(",", text)];
  if (point === comma) return point ?? text;
  if (decimalSeparator) {
    const number = decimalSeparator === "." ? point : comma;
    if (number !== undefined) return number;
    throw new DataspaceError(
      "BAD_SOURCE_DATA",
      `"${text}" does not go with this file's decimal separator, "${decimalSeparator}".`,
    );
  }
  if (point === undefined || comma === undefined || (pointIsUsual && point === text))
    return point ?? comma ?? text;
  throw new AmbiguousValue(text, `as ${point} or as ${comma}`, "decimalSeparator");
}

const MONTHS = "january february march april may june july august september october november december".split(
  " ",
);
const YEAR_FIRST = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)(?!\d)(.*)$/;
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})(?!\d)(.*)$/;
const DAY_AND_NAME = /^(?<day>\d\d?)\.?[- ](?<month>[a-z]{3,9})\.?[- ](?<year>\d{4})(?!\d)(?<rest>.*)$/i;
const NAME_AND_DAY = /^(?<month>[a-z]{3,9})\.? (?<day>\d\d?),? (?<year>\d{4})(?!\d)(?<rest>.*)$/i;
const TIME = /^(\d\d?):(\d\d)(?::(\d\d)([.,]\d+)?)?\s?([ap]m)?\s?(Z|UTC|[+-]\d\d(?::?\d\d)?)?$/i;

export function orderShownBy(text: string): Conventions["dateOrder"] {
  const [, first, , second] = YEAR_LAST.exec(text) ?? [];
  if (Number(first) > 12 === Number(second) > 12) return undefined;
  return Number(first) > 12 ? "DMY" : "MDY";
}

function dateParts(text: string, { dateOrder }: Conventions): (string | undefined)[] | undefined {
  const iso = YEAR_FIRST.exec(text);
  if (iso) return [iso[1], iso[3], iso[4], iso[5]];
  const [, first, mark, second, year, rest] = YEAR_LAST.exec(text) ?? [];
  if (year) {
    // Nobody writes the month first with dots.
    const order =
      dateOrder ??
      orderShownBy(text) ??
      (mark === "." || Number(first) === Number(second) ? "DMY" : undefined);
    if (!order)
      throw new AmbiguousValue(text, "with the day first (DMY) or the month first (MDY)", "dateOrder");
    return order === "DMY" ? [year, second, first, rest] : [year, first, second, rest];
  }
  const named = (DAY_AND_NAME.exec(text) ?? NAME_AND_DAY.exec(text))?.groups;
  const month = MONTHS.findIndex((name) => name.startsWith(named?.month?.toLowerCase() ?? "?")) + 1;
  return named && month > 0 ? [named.year, String(month), named.day, named.rest] : undefined;
}

export function plainMoment(text: string, kind: "date" | "dateTime", conventions: Conventions): string {
  const [year, month = "", day = "", rest = ""] = dateParts(text, conventions) ?? [];
  if (year === undefined) return text;
  const date = `${year}-${month.padStart(2, "0")}-${day.padStart(2, "0")}`;
  const time = rest === "" ? "00:00:00" : plainTime(rest.replace(/^(T|,? +)/, ""));
  if (kind === "dateTime") return `${date}T${time}`;
  return /^00:00:00(\.0+)?$/.test(time) ? date : text;
}

export function plainTime(text: string): string {
  const [, hour, minute, second = "00", fraction = "", half, zone = ""] = TIME.exec(text) ?? [];
  if (hour === undefined || (half && Number(hour) > 12)) return text;
  const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour);
  const offset = /^[a-z]/i.test(zone)
    ? "Z"
    : zone && `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : "00"}`;
  return `${String(hours).padStart(2, "0")}:${minute}:${second}${fraction.replace(",", ".")}${offset}`;
}

export function plainBoolean(text: string): string {
  if (/^(true|t|yes|y)$/i.test(text)) return "true";
  return /^(false|f|no|n)$/i.test(text) ? "false" : text;
}
