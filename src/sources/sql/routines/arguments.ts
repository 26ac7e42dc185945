import { DataspaceError } from "../../../common/errors.js";
import { readSqlText, type SqlText } from "../../../dataspace/services/routines/sql-text.js";
import { derivesFrom, XS } from "../../../xsd/builtin-types.js";
import type { SimpleType } from "../../../xsd/schema.js";
import { quote } from "../../../xsd/values/text.js";
import type { Dialect } from "../print/dialect.js";
import { formOf } from "../print/scalar.js";
import { integerCodec, onlyIf, type Codec } from "../values/codec.js";

/** PostgreSQL finds a function or an operator only for an integer that is narrow enough. */
const POSTGRES_INTEGERS = [
  [XS.short, integerCodec("smallint", 16)],
  [XS.int, integerCodec("integer", 32)],
] as const;

const MYSQL_DIGITS = { whole: 35, fraction: 30 };

/** How an argument is written. Unless `general`, a value that needs a wider SQL type throws `Misfit`. */
export function argumentCodec(type: SimpleType, dialect: Dialect, general: boolean): Codec {
  const narrow = POSTGRES_INTEGERS.find(([base]) => derivesFrom(type, base));
  if (narrow && dialect.name === "postgres") return narrow[1];
  if (derivesFrom(type, XS.long)) return dialect.codec("integer");
  const isInteger = type.primitive === "integer";
  if (general) return dialect.codec(formOf(type), isInteger ? { whole: 65, fraction: 0 } : MYSQL_DIGITS);
  const usual = dialect.codec(isInteger ? "integer" : formOf(type));
  if (!isInteger && type.primitive !== "decimal") return usual;
  return onlyIf((text) => usual.encode(text, "exact", type) !== null, usual);
}

/** `label` names the function. */
export function encodeArgument(
  text: string | null,
  type: SimpleType,
  codec: Codec,
  label: string,
): string | null {
  const encoded = text === null ? null : codec.encode(text, "exact", type);
  if (text === null || encoded !== null) return encoded;
  throw new DataspaceError("BAD_USER_INPUT", `The database cannot hold ${quote(text)}, given to ${label}.`);
}

/** Cuts the statement as this database reads it. */
export function statementText(text: string, count: number, dialect: Dialect, label: string): SqlText {
  const read = readSqlText(text, dialect.name);
  if (read.isCount.length === count) return read;
  throw new DataspaceError(
    "SOURCE_ERROR",
    `The statement of ${label} has ${read.isCount.length} ? marker(s) for ${count} parameter(s).`,
  );
}

/** `placeholder` gives the bare placeholder and the SQL type of each marker. Without a type it stays bare. */
export function fillMarkers(
  { pieces, isCount }: SqlText,
  dialect: Dialect,
  placeholder: (index: number) => readonly [sql: string, sqlType?: string],
): string {
  return pieces.reduce((text, piece, next) => {
    const [sql, sqlType] = placeholder(next - 1);
    // MySQL takes no expression for a count.
    if (dialect.name === "mysql" && isCount[next - 1]) return `${text} ${sql} ${piece}`;
    return `${text}(${sqlType === undefined ? sql : dialect.typed(sql, sqlType)})${piece}`;
  });
}

export function placeholderAt(index: number, { placeholder }: Dialect): string {
  return placeholder === "?" ? placeholder : placeholder(index + 1);
}
