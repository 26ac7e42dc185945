import { DataspaceError } from "../../../common/errors.js";
import { XS } from "../../../xsd/builtin-types.js";
import { castAtomic } from "../../../xsd/cast.js";
import { atomicText, parseStored } from "../../../xsd/lexical.js";
import type { SimpleType } from "../../../xsd/schema.js";
import { decimalOf } from "../../../xsd/values/decimal.js";
import { momentText, parseMoment } from "../../../xsd/values/moment-text.js";
import { addSeconds } from "../../../xsd/values/moment.js";
import type { RowSet } from "../../source.js";
import { formOf, isExact, isTemporal, type Form } from "../print/scalar.js";
import { decoderOf } from "../values/decoders.js";
import { pointOf, type LocalTime } from "../values/local-time.js";

type Decode = RowSet["columns"][number]["decode"];

/** By the names that the drivers give types. Any other is text. */
const FORMS: readonly (readonly [RegExp, Form])[] = [
  [/^(tiny|small|medium|big)?int$|^(year|decimal|money|bit)$/, "decimal"],
  [/^float$/, "float"],
  [/^double$/, "double"],
  [/^boolean$/, "boolean"],
  [/^date$/, "date"],
  [/^(datetime|timestamp)$/, "dateTime"],
  [/^time$/, "time"],
  [/^interval$/, "duration"],
  [/binary$|blob$/, "binary"],
];

/** The text as a read of a table's column would select it: `$1,200.50` of type money becomes `1200.50`. */
function tidy(text: string, kind: string): string {
  if (kind === "bit") return BigInt(`0x0${text}`).toString();
  if (kind === "money") return text.replace(/[^-\d.]/g, "");
  if (kind === "timetz") return text.replace(/[-+]\d\d$/, "$&:00");
  return kind === "char" ? text.replace(/ +$/, "") : text;
}

/** PostgreSQL shows the session's offset, to the second for old dates. MySQL shows none, and JDBC the value's own. */
const INSTANT = /^(\S+) ([\d:.]+)(?:([-+])(\d\d)(?::(\d\d))?(?::(\d\d))?)?( BC)?$/;

/** An instant as a session in UTC would show it. */
function shownInUtc(text: string, localTime: LocalTime | undefined): string {
  if (!localTime && !/[-+]\d\d:\d\d$/.test(text)) return text;
  const [, date, clock, sign, hours = 0, minutes = 0, seconds = 0, era = ""] = INSTANT.exec(text) ?? [];
  const moment = parseMoment(`${era && "-"}${date}T${clock}`, "dateTime");
  if (!moment) return text;
  const size = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  const offset = sign ? (sign === "-" ? -size : size) : (localTime?.zone.currentOffset() ?? 0) * 60;
  const utc = momentText(addSeconds(moment, decimalOf(-offset)), "dateTime").replace("T", " ");
  return `${utc.replace(/^-/, "")}${sign ? "+00" : ""}${utc.startsWith("-") ? " BC" : ""}`;
}

function decodeAs(
  text: string,
  form: Form,
  zone: "utc" | undefined,
  type: SimpleType,
): string | null | undefined {
  const decoder = decoderOf({ sql: "", form, nullable: true, zone, mayBeNaN: true }, type);
  return decoder ? decoder(text) : text;
}

function converted(text: string, from: SimpleType, type: SimpleType): string | null | undefined {
  try {
    const value = parseStored(text, from);
    // A cast to an integer would drop the fraction unseen.
    if (isExact(formOf(type)))
      return decodeAs(atomicText(castAtomic(value, XS.decimal)), "decimal", undefined, type);
    return atomicText(castAtomic(value, XS[type.primitive]));
  } catch (error) {
    if (error instanceof DataspaceError) return undefined;
    throw error;
  }
}

/** Turns the database's text for a value of the type named `kind` into the canonical text of any declared type. */
export function cellDecoder(kind: string, localTime: LocalTime | undefined): Decode {
  const form = FORMS.find(([pattern]) => pattern.test(kind))?.[1] ?? "text";
  const decode = plainDecoder(kind, form);
  if (kind === "timestamp") return (text, type) => decode(shownInUtc(text, localTime), type);
  if (!localTime || !isTemporal(form)) return decode;
  return (text, type) => {
    const [reading, point] = [decode(text, type), pointOf(type)];
    return reading && point ? localTime.shown(reading, point) : reading;
  };
}

function plainDecoder(kind: string, form: Form): Decode {
  const own = form === "binary" ? XS.hexBinary : form === "text" ? XS.string : XS[form];
  return (stored, type) => {
    const wanted = formOf(type);
    const text = tidy(stored, kind);
    const zone = kind === "timestamp" && wanted !== "date" ? "utc" : undefined;
    if (form === "text" && isTemporal(wanted))
      return decodeAs(text.replace(/(?<=\d) (?=\d)/, "T"), form, zone, type);
    if (form === "text" || form === wanted) return decodeAs(text, form, zone, type);
    if (form === "time" && wanted === "duration") return decodeAs(text, wanted, zone, type);
    if (wanted === "text" && form !== "boolean" && form !== "binary") return text;
    const canonical = decodeAs(text, form, zone, own);
    return typeof canonical === "string" ? converted(canonical, own, type) : canonical;
  };
}
