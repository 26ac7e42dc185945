import type { Collation, Scalar } from "../../print/scalar.js";
import { onlyIf, textCodec } from "../../values/codec.js";
import type { ColumnValue } from "../jdbc/plain-values.js";
import { isPadded, TYPES, type JdbcType } from "../jdbc/types.js";
import { TEXT } from "./codecs.js";

/** Settles a conflict of collations. Like all others it ignores trailing spaces, so it decides no comparison. */
export const COMMON_COLLATION: Collation = { name: "Latin1_General_BIN2", equal: false, ordered: false };

/** Only a name of this form is written into SQL. */
export const COLLATION_NAME = /^\w+_(BIN2?|C[IS]_A[IS])\w*$/;

/** A type, with the column's collation if that is known. */
export interface TextType extends JdbcType {
  readonly collation?: string | undefined;
}

const MOST_CHARACTERS = { VARCHAR: 8000, NVARCHAR: 4000 };
const NATIONAL: ReadonlySet<number> = new Set([TYPES.nchar, TYPES.nvarchar, TYPES.longNvarchar]);
const SHORT_ASCII = /^[ -~]{0,8000}$/;

export const unicode = (sql: string): string => `CAST(${sql} AS ${TEXT.sqlType})`;

/** A text's bytes. The server takes trailing zero bytes for padding too, so a mark ends them. */
export const textKey = (sql: string): string => `CAST(${unicode(sql)} + N'.' AS VARBINARY(MAX))`;

/** A text without a collation of its own takes this one from the others. */
export function inCommonCollation({ sql, collation }: Scalar): string {
  return collation?.name ? `${unicode(sql)} COLLATE ${COMMON_COLLATION.name}` : sql;
}

/** Whether the type keeps its texts in a code page, which may lack a character. */
export const isNarrow = ({ code }: JdbcType): boolean => !NATIONAL.has(code);

/**
 * A Unicode text in the column's own type, so that the server converts it rather than the column, and uses the index.
 * A character that the code page lacks becomes another, and a long text is cut.
 */
export function inOwnType(sql: string, type: TextType): string {
  const name = isNarrow(type) ? "VARCHAR" : "NVARCHAR";
  const most = MOST_CHARACTERS[name];
  const collated = type.collation ? `${sql} COLLATE ${type.collation}` : sql;
  return `CAST(${collated} AS ${name}(${(type.size ?? Infinity) <= most ? most : "MAX"}))`;
}

/** A `char`, `varchar`, `nchar` or `nvarchar` column. */
export function textColumn(sql: string, type: TextType, trusted: boolean): ColumnValue {
  const name = type.collation ?? "";
  const domain = isPadded(type) ? `${name} padded` : name;
  const collation = { name, equal: trusted, ordered: trusted };
  const value = { sql: isPadded(type) ? `RTRIM(${sql})` : sql, form: "text", collation } as const;
  if (trusted) {
    const isAscii = (text: string): boolean => SHORT_ASCII.test(text);
    const usualCodec = isNarrow(type) ? onlyIf(isAscii, textCodec("VARCHAR(8000)", true)) : undefined;
    return { ...value, stored: { sql, domain, equality: "exact", ordered: true, codec: TEXT, usualCodec } };
  }
  // Without the column's collation, the cast would be to the database's code page, which may be another.
  const adapt = type.collation === undefined ? undefined : (other: string): string => inOwnType(other, type);
  return { ...value, stored: { sql, domain, equality: "loose", ordered: false, codec: TEXT, adapt } };
}

/** A column of a type that has no `=`, such as `ntext` or `xml`, or whose `=` is not that of its text. */
export function printedColumn(sql: string, type: TextType): ColumnValue {
  const collation = { name: type.collation ?? "", equal: false, ordered: false };
  return { sql: unicode(sql), form: "text", collation };
}
