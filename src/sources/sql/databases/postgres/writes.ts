import Big from "big.js";
import type { Database } from "../../connections/database.js";
import { propertyOf, type TextRow } from "../../connections/driver.js";
import { decimalStorage, integerStorage, type Storage } from "../../write/storage.js";
import type { ColumnFacts, Constraint, TableFacts } from "../../write/table-facts.js";
import type { Problem, Refusal } from "../../write/violations.js";
import type { WriteDialect } from "../../write/write-dialect.js";
import { plainSelect, USUAL_STATEMENTS, type SelectParts } from "../../write/write-statements.js";
import { arrayTextFromJson } from "./array-text.js";
import { diversionsOf, RELATION } from "./diversions.js";
import { changeAlone } from "./lone-write.js";

/** The SQL of a sequence's next value. `s` is the sequence. */
const NEXT_VALUE = `format('nextval(%L)', format('%I.%I', (SELECT nspname FROM pg_namespace WHERE oid = s.relnamespace), s.relname))`;

/** For each column that has one, its default. If that is just the next value of a sequence, this is given too. */
const DEFAULTS = `
  SELECT attname, expression, (
    SELECT ${NEXT_VALUE} FROM pg_depend JOIN pg_class s ON s.oid = refobjid AND s.relkind = 'S'
    WHERE classid = 'pg_attrdef'::regclass AND objid = d.oid AND refclassid = 'pg_class'::regclass
      AND expression = format('nextval(%L::regclass)', s.oid::regclass))
  FROM pg_attribute LEFT JOIN pg_attrdef d ON adrelid = attrelid AND adnum = attnum,
    coalesce(pg_get_expr(adbin, adrelid), CASE WHEN attidentity <> ''
      THEN format('nextval(pg_get_serial_sequence(%L, %L))', format('%I.%I', $1::text, $2::text), attname) END) AS expression
  WHERE attrelid = ${RELATION} AND attgenerated = '' AND expression IS NOT NULL`;

/** Domains are followed down to their base types. */
const COLUMNS = `
  WITH RECURSIVE typed AS (
    SELECT attname, attgenerated <> '' OR attidentity = 'a' AS generated, atttypid AS declared,
      atttypid AS type, atttypmod AS modifier
    FROM pg_attribute WHERE attrelid = ${RELATION} AND attnum > 0 AND NOT attisdropped
    UNION ALL
    SELECT attname, generated, declared, t.typbasetype, t.typtypmod
    FROM typed JOIN pg_type t ON t.oid = type AND t.typtype = 'd'
  )
  SELECT attname, generated,
    CASE WHEN t.typcategory = 'A' THEN 'array'
      WHEN t.typname = 'citext' OR t.typnamespace = 'pg_catalog'::regnamespace THEN t.typname END,
    format_type(type, -1), format_type(type, modifier),
    CASE WHEN t.typname = 'money' THEN scale(1::money::numeric) ELSE modifier END,
    (SELECT typname FROM pg_type WHERE oid = declared AND typtype = 'd')
  FROM typed JOIN pg_type t ON t.oid = type AND t.typtype <> 'd'`;

/** A primary key does not hold for the rows of tables that inherit from its own. */
const HAS_HEIRS = `(SELECT relhassubclass AND relkind = 'r' FROM pg_class WHERE oid = ${RELATION})`;

/**
 * Partitions are included, since an error names the partition's constraint. The columns of an index on an
 * expression, such as `lower(email)`, are found in `pg_depend`.
 */
const CONSTRAINTS = `
  WITH parts AS (SELECT ${RELATION} AS part UNION SELECT relid FROM pg_partition_tree(${RELATION})),
  found(name, owner, role, part, numbers) AS (
    SELECT conname, conrelid, CASE WHEN contype = 'p' AND NOT ${HAS_HEIRS} THEN 'primary' ELSE 'own' END, conrelid, conkey
    FROM pg_constraint JOIN parts ON conrelid = part
    UNION ALL
    SELECT conname, conrelid, 'referenced', confrelid, confkey FROM pg_constraint JOIN parts ON confrelid = part
    UNION ALL
    SELECT relname, indrelid, 'own', indrelid, (indkey::int2[])[0:indnkeyatts - 1] || ARRAY(
      SELECT refobjsubid::int2 FROM pg_depend
      WHERE classid = 'pg_class'::regclass AND objid = indexrelid AND refobjid = indrelid AND indexprs IS NOT NULL)
    FROM pg_index JOIN parts ON indrelid = part JOIN pg_class ON oid = indexrelid WHERE indisunique
  )
  SELECT name, (SELECT relname FROM pg_class WHERE oid = owner), role,
    to_json(ARRAY(SELECT attname FROM pg_attribute WHERE attrelid = part AND attnum = ANY(numbers)
      ORDER BY array_position(numbers, attnum)))
  FROM found`;

const MICROSECONDS = 6;
/** The catalog adds this to the type modifier of a text or a number: `varchar(10)` has 14. */
const HEADER = 4;

function numericStorage(modifier: number): Storage {
  const packed = modifier - HEADER;
  return {
    kind: "exact",
    ...(packed >= 0 && decimalStorage(packed >> 16, (packed << 21) >> 21)),
    hasNaN: true,
  };
}

function storageOf(kind: string, modifier: number): Storage {
  const precision = modifier < 0 ? MICROSECONDS : modifier;
  switch (kind) {
    case "int2":
    case "int4":
    case "int8":
      return integerStorage(Number(kind.at(-1)) * 8, true);
    case "oid":
      return integerStorage(32, false);
    case "numeric":
      return numericStorage(modifier);
    case "money":
      return {
        kind: "exact",
        scale: modifier,
        range: [new Big(`${-(2n ** 63n)}e-${modifier}`), new Big(`${2n ** 63n - 1n}e-${modifier}`)],
      };
    case "float4":
    case "float8":
      return { kind: "floating", single: kind === "float4" };
    case "bool":
      return { kind: "boolean" };
    case "bytea":
      return { kind: "binary" };
    case "date":
      return { kind, precision };
    case "timestamp":
    case "timestamptz":
      return { kind: "dateTime", precision };
    case "time":
    case "timetz":
      return { kind: "time", precision };
    case "interval":
      return { kind: "duration", precision: MICROSECONDS };
    case "text":
    case "citext":
    case "varchar":
    case "bpchar":
      return {
        kind: "text",
        characters: modifier < 0 ? undefined : modifier - HEADER,
        padded: kind === "bpchar",
      };
    case "name":
    case "char":
      return { kind: "text", accepts: (text) => Buffer.byteLength(text) <= (kind === "name" ? 63 : 1) };
    default:
      return { kind: "parsed", isBits: kind === "bit" || kind === "varbit" };
  }
}

/** `json_to_record` reads a JSON string as the array's own text. */
const JSON_ARRAY: Storage = {
  kind: "parsed",
  asJsonItems: (text) => JSON.stringify(arrayTextFromJson(text, true)),
};

function columnFacts(row: TextRow, defaults: readonly TextRow[]): ColumnFacts {
  const [name = "", generated, kind = "", type = "", modified = "", modifier, domain] = row.map(
    (cell) => cell ?? undefined,
  );
  const value = (text: string): string =>
    kind === "array"
      ? `(SELECT a FROM json_to_record(json_build_object('a', ${text}::json)) AS r(a ${type}))`
      : `${text}${kind === "money" ? "::numeric" : ""}::${type}`;
  const isChanged = modified === type ? "FALSE" : `${value("v")}::${modified} <> ${value("v")}`;
  const [, expression, nextValue] = defaults.find(([each]) => each === name) ?? [];
  return {
    name,
    storage: /^jsonb?\[\]$/.test(type) ? JSON_ARRAY : storageOf(kind, Number(modifier)),
    generated: generated === "t",
    defaultSql: expression ? `(${expression})::${modified}` : undefined,
    nextValue: nextValue ?? undefined,
    domain,
    value,
    probe: `SELECT 1 FROM json_array_elements_text($1::json) given(v) WHERE ${value("v")}::text IS NULL OR ${isChanged} LIMIT 1`,
  };
}

async function describe(database: Database, schema: string, table: string): Promise<TableFacts> {
  const columns = await database.query(COLUMNS, [schema, table]);
  const defaults = await database.query(DEFAULTS, [schema, table]);
  const constraints = await database.query(CONSTRAINTS, [schema, table]);
  return {
    ...(await diversionsOf(database, schema, table)),
    columns: columns.map((row) => columnFacts(row, defaults)),
    constraints: constraints.map(([name, owner, role, names]) => ({
      name: name ?? "",
      owner: owner ?? "",
      role: role as Constraint["role"],
      columns: JSON.parse(names ?? "[]") as string[],
    })),
    canRollBack: true,
    returns: true,
  };
}

/** By the start of the SQLSTATE; the first match decides. P0001 is what a trigger raises. */
const PROBLEMS: readonly (readonly [RegExp, Problem])[] = [
  [/^23505/, "duplicate"],
  [/^23P01/, "excluded"],
  [/^23001/, "referenced"],
  [/^23503/, "dangling"],
  [/^23502/, "missing"],
  [/^(23|44|P0001)/, "check"],
  [/^(22001|54000)/, "tooLong"],
  [/^(22003|22008|22015)/, "outOfRange"],
  [/^22(?!00H)/, "invalid"],
  [/^428C9/, "generated"],
  [/^(40001|40P01|55P03)/, "contention"],
];

function refusalOf(error: unknown): Refusal | undefined {
  const field = (name: string): string | undefined => propertyOf(error, name)?.toString();
  const problem = PROBLEMS.find(([pattern]) => pattern.test(field("code") ?? ""))?.[1];
  if (!problem) return undefined;
  // A missing parent and the deletion of a parent in use have one code. In any language, only the message for
  // the second quotes three names: two tables and the constraint.
  const isReferenced = problem === "dangling" && (field("message")?.match(/["«»]/g)?.length ?? 0) >= 6;
  return {
    problem: isReferenced ? "referenced" : problem,
    table: field("table"),
    constraint: field("constraint"),
    column: field("column"),
    domain: field("dataType"),
  };
}

/** A scan meets rows as they lie, which every update changes. */
function locking(strength: string): (parts: SelectParts) => string {
  return (parts) => `${plainSelect(parts)}${parts.order ? ` ORDER BY ${parts.order}` : ""} FOR ${strength}`;
}

export const POSTGRES_WRITES: WriteDialect = {
  ...USUAL_STATEMENTS,
  begin: ["BEGIN ISOLATION LEVEL READ COMMITTED"],
  checkDeferred: "SET CONSTRAINTS ALL IMMEDIATE",
  forbidWrites: "SET LOCAL transaction_read_only = on",
  errorsAbort: true,
  // The protocol allows twice as many, but PGlite reads the count as a signed number.
  maxBinds: 32_767,
  maxCharacters: 16_000_000,
  assignsInTurn: false,
  lock: locking("UPDATE"),
  lockBeforeUpdate: locking("NO KEY UPDATE"),
  series: (count) => `generate_series(1, ${count}::int)`,
  counting: (sql) => `${sql} RETURNING 1`,
  matched: (rows) => rows.length,
  bindsOffsets: true,
  changeAlone,
  describe,
  sequences: `
    SELECT nspname, relname, ${NEXT_VALUE}
    FROM pg_class s JOIN pg_namespace n ON n.oid = relnamespace WHERE relkind = 'S'`,
  refusalOf,
};
