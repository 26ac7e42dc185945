import { DataspaceError, required } from "../../../common/errors.js";
import type { Column } from "../../../dataspace/model/table.js";
import { typeName, XS } from "../../../xsd/builtin-types.js";
import type { SimpleType } from "../../../xsd/schema.js";
import { doubleAsExact, onlyIf, printedAs } from "../values/codec.js";
import { dayAsInstants } from "../values/temporal-codecs.js";
import type { CatalogColumn, Dialect } from "./dialect.js";
import { localColumn } from "./local-time.js";
import { isShortType } from "./long-values.js";
import {
  computed,
  formOf,
  isExact,
  isTemporal,
  UNKNOWN_COLLATION,
  type Form,
  type Scalar,
  type Stored,
} from "./scalar.js";
import type { Printer } from "./scope.js";

/** Decimals of up to this many digits all have doubles of their own. */
const DIGITS_OF_A_DOUBLE = 15;
/** With more places than this, too few everyday numbers stay within those digits. */
const MAX_USUAL_PLACES = 6;
const CANONICAL_INTEGER = /^(0|-?[1-9]\d*)$/;

/** For a column of exact numbers that is declared as a double. */
function storedAsDouble(number: Scalar, stored: Stored, dialect: Dialect): Stored {
  const { digits } = number;
  const { sql, codec } = stored;
  const domain = `${stored.domain} as double`;
  const faithful = codec && doubleAsExact(codec, 0);
  const seekEqual = (other: string): string => {
    const decimal = dialect.convert({ sql: other, form: "double", nullable: true }, "decimal", XS.decimal);
    if (decimal === undefined) return required(dialect.seekDouble(stored).seek, "search by a double")(other);
    return stored.seek?.(decimal) ?? `${sql} = ${decimal}`;
  };
  if (digits && digits.whole + digits.fraction <= DIGITS_OF_A_DOUBLE)
    return { ...stored, domain, codec: faithful, seek: seekEqual };

  const span: Stored = {
    ...stored,
    domain,
    equality: "span",
    codec: codec && doubleAsExact(codec, Number.EPSILON),
  };
  if (!digits || digits.fraction > MAX_USUAL_PLACES) return { ...span, ...dialect.seekDouble(stored) };
  // Only beyond this do several stored values share a double.
  const limit = 10 ** (DIGITS_OF_A_DOUBLE - digits.fraction);
  return {
    ...span,
    usualCodec: faithful && onlyIf((text) => Math.abs(Number(text)) < limit, faithful),
    seek: (other) => `(${seekEqual(other)} OR ${sql} >= ${limit} OR ${sql} <= -${limit})`,
  };
}

/** For a column of integers that is declared as a string. */
function storedAsText(stored: Stored, number: Scalar, dialect: Dialect): Stored {
  const { regex } = dialect;
  const seek =
    regex &&
    ((other: string): string => {
      const text: Scalar = { sql: `(${other})`, form: "text", nullable: true, collation: UNKNOWN_COLLATION };
      const isNumber = regex.matches(dialect.exact(text), "'^-?[0-9]{1,65}$'");
      const value = `CASE WHEN ${isNumber} THEN ${dialect.typed(text.sql, dialect.codec("decimal", number.digits).sqlType)} END`;
      return stored.seek?.(`(${value})`) ?? `${stored.sql} = ${value}`;
    });
  const codec = stored.codec && printedAs(CANONICAL_INTEGER, stored.codec);
  return { ...stored, domain: `${stored.domain} as text`, ordered: false, codec, seek };
}

/** What an index on the column can still do for the converted value. */
function storedAs(scalar: Scalar, form: Form, dialect: Dialect): Stored | undefined {
  const { stored, form: from, digits } = scalar;
  if (!stored || stored.equality !== "exact") return undefined;
  if (isExact(from) && form === "double") return storedAsDouble(scalar, stored, dialect);
  if (isExact(from) && form === "text" && digits?.fraction === 0)
    return storedAsText(stored, scalar, dialect);
  if ((from === "float" && form === "double") || (from === "date" && form === "dateTime")) return stored;
  if (from === "time" && form === "duration") return { ...stored, codec: dialect.codec(form) };
  if (from !== "dateTime" || form !== "date" || stored.domain !== from) return undefined;
  const seek = (day: string): string => `${stored.sql} >= ${day} AND ${stored.sql} < ${dialect.nextDay(day)}`;
  return {
    ...stored,
    domain: "day",
    equality: "span",
    codec: stored.codec && dayAsInstants(stored.codec),
    seek,
  };
}

/** Converts by the database's own rules. Gives undefined where it has none. */
export function convert(scalar: Scalar, type: SimpleType, dialect: Dialect): Scalar | undefined {
  const form = formOf(type);
  if (form === scalar.form || (isExact(form) && isExact(scalar.form))) return scalar;
  const sql = dialect.convert(scalar, form, type);
  if (sql === undefined) return undefined;
  const { maxDigits } = dialect;
  const isFloating = form === "float" || form === "double";
  return computed(scalar, sql, {
    form,
    stored: storedAs(scalar, form, dialect),
    collation: form === "text" ? UNKNOWN_COLLATION : undefined,
    digits:
      form === "decimal" && maxDigits
        ? { whole: maxDigits.total - maxDigits.fraction, fraction: maxDigits.fraction }
        : undefined,
    mayBeNaN: isFloating && dialect.hasNaN && (scalar.mayBeNaN || scalar.form === "text"),
    zone: isTemporal(form) ? scalar.zone : undefined,
  });
}

/** A column as a value of the type that the data service declares, whatever the database's type is. */
export function columnValue(sql: string, column: Column, actual: CatalogColumn, printer: Printer): Scalar {
  const origin = `column "${actual.name}" of table "${actual.table}"`;
  const own: Scalar = { ...actual.read(sql), origin, isShort: isShortType(actual.typeName) };
  const value = convert(own, column.type, printer.dialect);
  if (own.form === "text" && value?.form !== "text" && own.stored?.domain !== "uuid") {
    // The text itself shows a time zone, and makes for a better error.
    return value
      ? { ...value, nullable: true, selected: own, zone: isTemporal(value.form) ? "lost" : undefined }
      : own;
  }
  // The day of an instant is not itself in a time zone.
  if (value)
    return localColumn(value.form === "date" ? { ...value, zone: undefined } : value, printer.dialect);
  throw new DataspaceError(
    "SOURCE_ERROR",
    `Source "${printer.statement.source}" cannot read ${origin} as ${typeName(column.type)}: its type is ${actual.typeName}.`,
  );
}
