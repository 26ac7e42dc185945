import type { Database } from "../../connections/database.js";
import { propertyOf, type TextRow } from "../../connections/driver.js";
import { decimalStorage, integerStorage, type Storage } from "../../write/storage.js";
import type { ColumnFacts, Constraint, TableFacts } from "../../write/table-facts.js";
import type { Problem, Refusal } from "../../write/violations.js";
import type { WriteDialect } from "../../write/write-dialect.js";
import { USUAL_STATEMENTS, type ReadBack } from "../../write/write-statements.js";

const TABLE = `
  SELECT VERSION(), e.transactions FROM information_schema.tables t
  LEFT JOIN information_schema.engines e ON e.engine = t.engine WHERE table_schema = ? AND table_name = ?`;

const COLUMNS = `
  SELECT column_name, data_type, column_type, numeric_precision, numeric_scale, datetime_precision,
    character_maximum_length, character_set_name, is_nullable, extra, column_default
  FROM information_schema.columns WHERE table_schema = ? AND table_name = ?`;

const KEYS = `
  SELECT constraint_name, table_name, IF(constraint_name = 'PRIMARY', 'primary', 'own'), column_name
  FROM information_schema.key_column_usage WHERE table_schema = ? AND table_name = ? ORDER BY ordinal_position`;

const REFERENCES = `
  SELECT constraint_name, table_name, 'referenced', referenced_column_name FROM information_schema.key_column_usage
  WHERE table_schema = ? AND referenced_table_schema = table_schema AND referenced_table_name = ?
  ORDER BY ordinal_position`;

/** A check's name is unique in its table on MariaDB, but in its schema on MySQL, which lists the table elsewhere. */
const checks = (isMariadb: boolean): string => `
  SELECT constraint_name, check_clause FROM information_schema.check_constraints
  ${isMariadb ? "" : "JOIN information_schema.table_constraints USING (constraint_schema, constraint_name)"}
  WHERE constraint_schema = ? AND table_name = ?`;

const INTEGER_BITS: ReadonlyMap<string, number> = new Map([
  ["tinyint", 8],
  ["smallint", 16],
  ["mediumint", 24],
  ["int", 32],
  ["bigint", 64],
]);
const GEOMETRY = /^(multi)?(point|linestring|polygon)$|^geom/;
const INVALID_GEOMETRY = `SELECT 1 FROM JSON_TABLE(?, '$[*]' COLUMNS (v LONGTEXT PATH '$')) given
  WHERE ST_GeomFromText(v) IS NULL LIMIT 1`;

/** An ENUM or a SET takes only its labels as they are spelled. The server would turn `RED`, or `1`, into `red`. */
function labelled(kind: string, definition: string): Storage {
  const labels = new Set(
    Array.from(definition.matchAll(/'((?:[^']|'')*)'/g), ([, label = ""]) =>
      label.replaceAll("''", "'").replaceAll("\\\\", "\\"),
    ),
  );
  // The catalog shows a question mark for a character beyond the basic plane.
  const isLabel = (text: string): boolean =>
    labels.has(text.replace(/[\u{10000}-\u{10ffff}]/gu, "?")) || labels.has(text);
  const isSet = (text: string): boolean => text === "" || text.split(",").every(isLabel);
  return { kind: "text", accepts: kind === "enum" ? isLabel : isSet };
}

function storageOf(row: TextRow): Storage {
  const [, kind = "", definition = "", digits, scale, fraction, length, characterSet] = row.map(
    (cell) => cell ?? undefined,
  );
  const bits = INTEGER_BITS.get(kind);
  if (bits) return integerStorage(bits, !definition.includes("unsigned"));
  if (/binary$|blob$/.test(kind))
    return { kind: "binary", bytes: kind === "binary" ? Number(length) : undefined };
  if (kind.endsWith("text"))
    return {
      kind: "text",
      bytes: characterSet?.startsWith("utf8") ? Number(length) : undefined,
      characters: Number(length),
    };
  switch (kind) {
    case "decimal":
      return decimalStorage(Number(digits), Number(scale));
    case "bit":
      return integerStorage(Number(digits), false);
    case "year":
      // The server would read 20 as 2020.
      return { kind: "exact", scale: 0, accepts: (year) => year === "0" || Number(year) > 1900 };
    case "float":
    case "double":
      return {
        kind: "floating",
        single: kind === "float",
        scale: scale === undefined ? undefined : Number(scale),
      };
    case "date":
    case "time":
      return { kind, precision: Number(fraction ?? 0) };
    case "datetime":
    case "timestamp":
      return { kind: "dateTime", precision: Number(fraction) };
    case "char":
    case "varchar":
      return { kind: "text", characters: Number(length), padded: kind === "char" };
    case "enum":
    case "set":
      return labelled(kind, definition);
    default:
      return { kind: "parsed" };
  }
}

function valueOf(kind: string, storage: Storage, placeholder: string): string {
  if (storage.kind === "binary") return `UNHEX(${placeholder})`;
  if (kind === "bit" || kind === "year") return `CAST(${placeholder} AS UNSIGNED)`;
  return GEOMETRY.test(kind) ? `ST_GeomFromText(${placeholder})` : placeholder;
}

/** MariaDB lists every default as SQL. MySQL lists a constant bare, and an expression with its quotes escaped. */
function defaultSql(listed: string, extra: string, isMariadb: boolean): string {
  if (isMariadb) return listed;
  if (extra.includes("DEFAULT_GENERATED")) return listed.replace(/\\(['\\])/g, "$1");
  return `'${listed.replace(/['\\]/g, "$&$&")}'`;
}

function columnFacts(row: TextRow, isMariadb: boolean): ColumnFacts {
  const [name = "", kind = "", , , , , , , isNullable, extra = "", listed] = row.map(
    (cell) => cell ?? undefined,
  );
  const storage = storageOf(row);
  return {
    name,
    storage,
    generated: /(VIRTUAL|STORED) GENERATED/.test(extra),
    replacesNull: kind === "timestamp" && isNullable === "NO",
    autoIncrement: extra.includes("auto_increment"),
    defaultSql: listed === undefined ? undefined : defaultSql(listed, extra, isMariadb),
    value: (placeholder) => valueOf(kind, storage, placeholder),
    probe: GEOMETRY.test(kind) ? INVALID_GEOMETRY : undefined,
  };
}

function keysOf(rows: readonly TextRow[]): Constraint[] {
  const keys = new Map<string, Constraint>();
  for (const [name, owner, role, column] of rows) {
    const id = JSON.stringify([name, owner, role]);
    const columns = [...new Set([...(keys.get(id)?.columns ?? []), column ?? ""])];
    keys.set(id, { name: name ?? "", owner: owner ?? "", role: role as Constraint["role"], columns });
  }
  return [...keys.values()];
}

async function describe(database: Database, schema: string, table: string): Promise<TableFacts> {
  const query = (sql: string): Promise<TextRow[]> => database.query(sql, [schema, table]);
  const [[version, transactions] = []] = await query(TABLE);
  const isMariadb = version?.includes("MariaDB") === true;
  const columns = (await query(COLUMNS)).map((row) => columnFacts(row, isMariadb));
  const keys = keysOf([...(await query(KEYS)), ...(await query(REFERENCES))]);
  const rules = (await query(checks(isMariadb))).flatMap(([name, clause]) => {
    const named = columns.map((column) => column.name).filter((each) => clause?.includes(`\`${each}\``));
    // MariaDB reports a column's own check under the table's name and the column's.
    return [name ?? "", `${table}.${name}`].map((each): Constraint => ({
      name: each,
      owner: table,
      role: "own",
      columns: named,
    }));
  });
  return {
    columns,
    constraints: [...keys, ...rules],
    canRollBack: transactions !== "NO",
    returns: isMariadb,
  };
}

const FOREIGN_KEY = /`(?<table>[^`]+)`, CONSTRAINT `(?<constraint>[^`]+)`/;
const COLUMN =
  /(?:column (?:`[^`]*`\.`[^`]*`\.)?|^Column |^Field )['`](?<column>[^'`]+)['`](?!.*for column)/s;

/** The server names constraints and columns only in its message, after any value that it quotes. */
const PROBLEMS: readonly (readonly [Problem, readonly number[], RegExp?])[] = [
  ["duplicate", [1062, 1586], /for key '(?<constraint>[^']+)'$/],
  ["duplicate", [1022, 1169, 1761, 1762]],
  ["referenced", [1217, 1451], FOREIGN_KEY],
  ["dangling", [1216, 1452], FOREIGN_KEY],
  ["missing", [1048, 1263, 1364, 1423], COLUMN],
  ["check", [3819, 4025], /['`](?<constraint>[^'`]+)['`]/],
  ["check", [1369, 1526, 1644]],
  ["tooLong", [1406], COLUMN],
  ["outOfRange", [1264, 1690], COLUMN],
  ["invalid", [1265, 1292, 1365, 1366, 1367, 1411, 1416, 1977, 3037, 3140, 3988], COLUMN],
  ["generated", [1348, 1906, 3105], COLUMN],
  ["contention", [1020, 1205, 1213]],
];

function refusalOf(error: unknown): Refusal | undefined {
  const number = Number(propertyOf(error, "errno"));
  const [problem, , pattern] = PROBLEMS.find(([, numbers]) => numbers.includes(number)) ?? [];
  if (!problem) return undefined;
  const names = pattern?.exec(String(propertyOf(error, "message")))?.groups;
  // MySQL puts the table before a key's name.
  const key =
    problem === "duplicate" ? /^(?<table>[^.]+)\.(?<constraint>.+)$/.exec(names?.constraint ?? "") : null;
  return { problem, ...names, ...key?.groups };
}

/** MariaDB has RETURNING, but MySQL does not. */
const READ_BACK: ReadBack = {
  selectTexts(values) {
    const texts = values.map(
      ({ sql, column }) => `${column.storage.kind === "binary" ? "HEX" : "CONCAT"}(${sql})`,
    );
    return `SELECT ${texts.join(", ")}`;
  },
};

export const MYSQL_WRITES: WriteDialect = {
  ...USUAL_STATEMENTS,
  begin: ["SET TRANSACTION ISOLATION LEVEL READ COMMITTED", "START TRANSACTION"],
  // No constraint can be deferred, but the connection may have been lost.
  checkDeferred: "DO 0",
  errorsAbort: false,
  maxBinds: 65_535,
  // Stays well within the default `max_allowed_packet`.
  maxCharacters: 1_000_000,
  bindsOffsets: false,
  // DEFAULT would be zero for an auto-increment column, and NO_AUTO_VALUE_ON_ZERO would store that zero.
  defaultValue: ({ autoIncrement }) => (autoIncrement ? "NULL" : "DEFAULT"),
  readBack: READ_BACK,
  describe,
  sequences: `
    SELECT table_schema, table_name,
      CONCAT('NEXTVAL(\`', REPLACE(table_schema, '\`', '\`\`'), '\`.\`', REPLACE(table_name, '\`', '\`\`'), '\`)')
    FROM information_schema.tables WHERE table_type = 'SEQUENCE'`,
  refusalOf,
};
