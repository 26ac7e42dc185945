import type { Collation, Stored } from "../../print/scalar.js";
import { STANDARD_SPELLINGS } from "../../print/spellings.js";
import { doubleCodec, printedAs, textCodec, type Codec } from "../../values/codec.js";
import { exactNumber, plain, type ColumnValue } from "../jdbc/plain-values.js";
import { formOfType, isPadded, TYPES, type JdbcType } from "../jdbc/types.js";
import { clockCodec, paddedText, TEXT, textOfSize, type CodecOf, type Precisions } from "./codecs.js";

/** A comparison of texts is printed only to narrow rows, or under `collation: database`. So it is left as it is. */
export const OWN_COLLATION: Collation = { name: "database", equal: true, ordered: true };

export interface ColumnRules {
  readonly codec: CodecOf;
  readonly precisions: Precisions;
  readonly trustsCollations: boolean;
}

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;
const LARGE: ReadonlySet<number> = new Set([
  ...[TYPES.longVarchar, TYPES.longNvarchar, TYPES.clob, TYPES.nclob],
  ...[TYPES.longVarbinary, TYPES.blob],
]);

function storedAs(sql: string, domain: string, codec: Codec): Stored {
  return { sql, domain, equality: "exact", ordered: false, codec };
}

/** For a column that may have no `=`. Every value then passes for equal to every other, and memory decides. */
function uncompared(sql: string): Stored {
  return storedAs(`CASE WHEN ${sql} IS NOT NULL THEN 1 END`, "any", {
    sqlType: "INTEGER",
    encode: () => "1",
  });
}

function text(sql: string, type: JdbcType, { trustsCollations }: ColumnRules): ColumnValue {
  const value = { sql, form: "text", collation: OWN_COLLATION } as const;
  if (isPadded(type) && type.size !== undefined) {
    return {
      ...value,
      sql: `TRIM(TRAILING ' ' FROM ${sql})`,
      selected: { ...value, nullable: true, isPadded: true },
      stored: storedAs(sql, `char ${type.size}`, paddedText(type.size)),
    };
  }
  if (formOfType(type) === "text" && !LARGE.has(type.code))
    return { ...value, ...plain(sql, "text", textOfSize(type.size)) };
  const printed = { ...value, sql: `CAST(${sql} AS ${TEXT.sqlType})` };
  if (type.name === "UUID")
    return { ...printed, stored: storedAs(sql, "uuid", printedAs(UUID, textCodec("UUID", false))) };
  const stored = trustsCollations ? undefined : uncompared(sql);
  return { ...printed, selected: { ...value, nullable: true }, stored };
}

function clock(
  sql: string,
  type: JdbcType,
  form: "dateTime" | "time",
  { precisions }: ColumnRules,
): ColumnValue {
  const codec = clockCodec(form === "time" ? "TIME" : "TIMESTAMP", type.scale ?? 0, precisions);
  if (type.code === TYPES.time) return plain(sql, form, codec);
  // In a domain of its own, it is not searched by arithmetic on days, which databases spell and get right unevenly.
  if (type.code === TYPES.timestamp)
    return { sql, form, stored: { ...storedAs(sql, "timestamp", codec), ordered: true } };
  return {
    sql: `CAST(${sql} AT TIME ZONE INTERVAL '0:00' HOUR TO MINUTE AS ${codec.sqlType})`,
    form,
    zone: "utc",
  };
}

export function readColumn(sql: string, type: JdbcType, rules: ColumnRules): ColumnValue {
  const form = formOfType(type);
  switch (form) {
    case "integer":
    case "decimal":
      return exactNumber(sql, type);
    case "float":
    case "double": {
      const value = plain(sql, form, doubleCodec(type.name, true));
      return { ...value, selected: { sql, form, nullable: true, mayBeNaN: true } };
    }
    case "boolean":
      if (type.name === "BIT") return { sql: `CAST(${sql} AS INTEGER)`, form };
      return { sql: STANDARD_SPELLINGS.conditionAsValue(sql), form };
    case "date":
      return plain(sql, form, rules.codec(form));
    case "dateTime":
    case "time":
      return clock(sql, type, form, rules);
    case "binary":
      return LARGE.has(type.code)
        ? { sql, form, stored: uncompared(sql) }
        : plain(sql, form, rules.codec(form));
    default:
      return text(sql, type, rules);
  }
}
