import { DataspaceError } from "../../../common/errors.js";
import { readSqlText, type SqlText } from "../../../dataspace/services/routines/sql-text.js";
import { derivesFrom, XS } from "../../../xsd/builtin-types.js";
import type { SimpleType } from "../../../xsd/schema.js";
import { quote } from "../../../xsd/values/text.js";
import type { Dialect } from "../print/dialect.js";
import { formOf } from "../print/scalar.js";
import { onlyIf, type Codec } from "../values/codec.js";

/**
 * The codec that binds an argument of that type. The usual one has a narrow SQL type, and throws `Misfit` for a
 * number that is too big for it. The caller then asks again with `general`, and gets the widest type.
 */
export function argumentCodec(type: SimpleType, dialect: Dialect, general: boolean): Codec {
  const { codecs, widest } = dialect.arguments;
  const own = codecs?.find(([base]) => derivesFrom(type, base));
  if (own) return own[1];
  if (derivesFrom(type, XS.long)) return dialect.codec("integer");
  const isInteger = type.primitive === "integer";
  if (general) return dialect.codec(formOf(type), isInteger ? widest?.integer : widest?.decimal);
  const usual = dialect.codec(isInteger ? "integer" : formOf(type));
  if (!isInteger && type.primitive !== "decimal") return usual;
  return onlyIf((text) => usual.encode(text, "exact", type) !== null, usual);
}

/** The text to bind. The error for a value that the database cannot hold names the function `label`. */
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

/** Splits hand-written SQL at its `?` markers, and checks that there are `count` of them. */
export function statementText(text: string, count: number, dialect: Dialect, label: string): SqlText {
  const read = readSqlText(text, dialect.syntax);
  if (read.isCount.length === count) return read;
  throw new DataspaceError(
    "SOURCE_ERROR",
    `The statement of ${label} has ${read.isCount.length} ? marker(s) for ${count} parameter(s).`,
  );
}

/** Replaces each `?` with the SQL that `placeholder` gives, cast to the type if there is one: `id = ($1::integer)`. */
export function fillMarkers(
  { pieces, isCount }: SqlText,
  dialect: Dialect,
  placeholder: (index: number) => readonly [sql: string, sqlType?: string],
): string {
  return pieces.reduce((text, piece, next) => {
    const [sql, sqlType] = placeholder(next - 1);
    if (dialect.arguments.hasBareCounts && isCount[next - 1]) return `${text} ${sql} ${piece}`;
    return `${text}(${sqlType === undefined ? sql : dialect.typed(sql, sqlType)})${piece}`;
  });
}

export function placeholderAt(index: number, { placeholder }: Dialect): string {
  return placeholder === "?" ? placeholder : placeholder(index + 1);
}
