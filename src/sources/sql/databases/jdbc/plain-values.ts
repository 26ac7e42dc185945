import type { SimpleType } from "../../../../xsd/schema.js";
import type { ResultColumn } from "../../connections/driver.js";
import type { CatalogColumn } from "../../print/dialect.js";
import { formOf, isExact, type Digits, type Form, type Scalar } from "../../print/scalar.js";
import { decimalCodec, integerCodec, type Codec } from "../../values/codec.js";
import type { JdbcColumn } from "./catalog.js";
import { typeOf } from "./listed-types.js";
import { resultColumn, type JdbcColumn as JdbcResultColumn } from "./result-columns.js";
import { TYPES, type JdbcType } from "./types.js";
import type { JdbcVendor } from "./vendor.js";

/** A column as a value, before its nullability is known. */
export type ColumnValue = Omit<Scalar, "nullable">;

export const CALENDAR = { first: { year: 1, month: 1, day: 1 }, last: { year: 9999, month: 12, day: 31 } };

/** A `tinyint` has a sign in some databases only, so its parameters have the next wider type. */
const INTEGERS: ReadonlyMap<number, { readonly whole: number; readonly codec: Codec }> = new Map([
  [TYPES.tinyint, { whole: 3, codec: integerCodec("SMALLINT", 16) }],
  [TYPES.smallint, { whole: 5, codec: integerCodec("SMALLINT", 16) }],
  [TYPES.integer, { whole: 10, codec: integerCodec("INTEGER", 32) }],
  [TYPES.bigint, { whole: 19, codec: integerCodec("BIGINT", 64) }],
]);

/** Too many to sum, or for most databases to bind: an error is better than a number that is cut. */
const UNKNOWN_DIGITS: Digits = { whole: 40, fraction: 40 };

export function fixedPoint({ whole, fraction }: Digits): Codec {
  const codec = decimalCodec(`DECIMAL(${whole + fraction},${fraction})`, Math.max(whole, 1), fraction);
  if (whole > 0) return codec;
  // A type with no digit before its point.
  const greatest = `0.${"9".repeat(fraction)}`;
  return {
    ...codec,
    encode(text, rounding, type) {
      const fitted = codec.encode(text, rounding, type);
      if (fitted === null || /^-?0/.test(fitted)) return fitted;
      if (fitted.startsWith("-")) return rounding === "ceiling" ? `-${greatest}` : null;
      return rounding === "floor" ? greatest : null;
    },
  };
}

/** A column that compares and sorts as XQuery does. */
export function plain(sql: string, form: Form, codec: Codec, digits?: Digits): ColumnValue {
  const domain = isExact(form) ? "number" : form;
  return { sql, form, digits, stored: { sql, domain, equality: "exact", ordered: true, codec } };
}

/** A column of integers or decimals. */
export function exactNumber(sql: string, { code, name, size, scale }: JdbcType): ColumnValue {
  const integer = INTEGERS.get(code);
  if (integer && !name.includes("UNSIGNED"))
    return plain(sql, "integer", integer.codec, { whole: integer.whole, fraction: 0 });
  if (size === undefined || scale === undefined)
    return plain(sql, "decimal", { sqlType: name, encode: (text) => text }, UNKNOWN_DIGITS);
  const digits = { whole: Math.max(size - scale, 0), fraction: Math.max(scale, 0) };
  return plain(sql, "decimal", fixedPoint(digits), digits);
}

export function catalogColumn(
  { table, name, type, nullable }: Pick<JdbcColumn, "table" | "name" | "type" | "nullable">,
  read: (sql: string) => ColumnValue,
): CatalogColumn {
  // Only the choice of a lateral join asks about indexes, and there are none here.
  return { table, name, typeName: type.name, indexed: false, read: (sql) => ({ ...read(sql), nullable }) };
}

/** For `JdbcProfile.columnOf`. It keeps all that the driver says of the type, for `resultType`. */
export function withOwnType(column: JdbcResultColumn): ResultColumn {
  const { typeName, precision, scale } = column;
  return { ...resultColumn(column), attributes: [typeName, String(precision), String(scale)] };
}

/** The type of a column of hand-written SQL. */
export function resultType({ typeId, attributes = [] }: ResultColumn, vendor: JdbcVendor): JdbcType {
  const [name, size, scale] = attributes;
  return typeOf({ code: typeId?.toString(), name, size, scale }, vendor);
}

/**
 * `Dialect.convert` by standard casts, with booleans as 1 and 0. A double is made neither a fraction nor a text, as
 * databases cut its digits in different places.
 */
export function convertPlainly(
  { sql, form: from }: Scalar,
  type: SimpleType,
  sqlTypeOf: (form: Form) => string,
): string | undefined {
  const form = formOf(type);
  const cast = (value: string): string => `CAST(${value} AS ${sqlTypeOf(form)})`;
  const isFloating = (each: Form): boolean => each === "float" || each === "double";
  if ([from, form].some((each) => each === "binary" || each === "duration")) return undefined;
  if (from === "text") {
    const text = `NULLIF(LTRIM(RTRIM(${sql})), '')`;
    if (form !== "boolean") return cast(text);
    return `CASE WHEN ${text} IN ('true', '1') THEN 1 WHEN ${text} IN ('false', '0') THEN 0 END`;
  }
  if (form === "text") return isFloating(from) ? undefined : cast(sql);
  if (isExact(from) || isFloating(from) || from === "boolean") {
    if (form === "boolean") return `CASE WHEN ${sql} <> 0 THEN 1 WHEN ${sql} = 0 THEN 0 END`;
    return isFloating(form) || (isExact(form) && (!isFloating(from) || type.primitive === "integer"))
      ? cast(sql)
      : undefined;
  }
  const converts =
    from === "date" ? form === "dateTime" : from === "dateTime" && (form === "date" || form === "time");
  return converts ? cast(sql) : undefined;
}
