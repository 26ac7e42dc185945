import type { Database } from "../../connections/database.js";
import type { RunSql, TableName } from "../../introspection/found-table.js";
import { clauses } from "../../print/spellings.js";
import type { Constraint, TableFacts } from "../../write/table-facts.js";
import type { WriteDialect } from "../../write/write-dialect.js";
import { USUAL_STATEMENTS, type ReadBack } from "../../write/write-statements.js";
import { ownColumns, productOf, queryOn } from "./catalog.js";
import { JDBC_TRANSACTIONS } from "./commands.js";
import { foreignKeysOf, uniqueKeysOf } from "./keys.js";
import { habitsOf } from "./products.js";
import { refusalOf } from "./refusals.js";
import { storageOf } from "./storage.js";
import { Synonyms } from "./synonyms.js";
import type { JdbcVendor } from "./vendor.js";

export const STANDARD_SEQUENCES = `
  SELECT SEQUENCE_SCHEMA, SEQUENCE_NAME,
    'NEXT VALUE FOR "' || REPLACE(SEQUENCE_SCHEMA, '"', '""') || '"."' || REPLACE(SEQUENCE_NAME, '"', '""') || '"'
  FROM INFORMATION_SCHEMA.SEQUENCES`;

/** JDBC does not list checks. */
async function constraintsOf(query: RunSql, table: TableName, columns: string[]): Promise<Constraint[]> {
  const unique = await uniqueKeysOf(query, table, columns);
  const own = await foreignKeysOf(query, "importedKeys", table);
  const others = await foreignKeysOf(query, "exportedKeys", table);
  const owner = table.name;
  return [
    ...unique.map((key): Constraint => ({ ...key, owner, role: key.isPrimary ? "primary" : "own" })),
    ...own.map(({ name, pairs }): Constraint => ({
      name,
      owner,
      role: "own",
      columns: pairs.map(([column]) => column),
    })),
    ...others.map((key): Constraint => ({
      name: key.name,
      owner: key.owner.name,
      role: "referenced",
      columns: key.pairs.map(([, column]) => column),
    })),
  ];
}

async function describe(database: Database, named: TableName, vendor: JdbcVendor): Promise<TableFacts> {
  const query = queryOn(database);
  const table = await new Synonyms(query, vendor).resolve(named);
  const columns = await ownColumns(query, vendor, table.schema, table.name);
  const { product, hasTransactions } = await productOf(query);
  return {
    columns: columns.map(({ name, type, isGenerated, isIdentity, defaultSql }) => ({
      name,
      storage: storageOf(type, vendor),
      generated: isGenerated,
      autoIncrement: isIdentity,
      defaultSql,
      value: (placeholder) => vendor.value(type, placeholder),
    })),
    constraints: await constraintsOf(
      query,
      table,
      columns.map(({ name }) => name),
    ),
    canRollBack: hasTransactions,
    isSynonym: table !== named,
    returns: false,
    returnsKey: habitsOf(product).returnsAnyKey,
  };
}

const READ_BACK: ReadBack = {
  selectTexts: (values, { noTable }) => clauses(`SELECT ${values.map(({ sql }) => sql).join(", ")}`, noTable),
};

/** Writes in standard SQL. A new row is inserted alone, and found again by the key that the driver gives back. */
export function jdbcWrites(vendor: JdbcVendor): WriteDialect {
  return {
    ...USUAL_STATEMENTS,
    ...JDBC_TRANSACTIONS,
    errorsAbort: false,
    maxInsertRows: 1,
    needsTypedCase: true,
    maxBinds: 2000,
    maxCharacters: 1_000_000,
    bindsOffsets: false,
    readBack: READ_BACK,
    describe: (database, schema, name) => describe(database, { schema, name }, vendor),
    sequences: vendor.sequences ?? STANDARD_SEQUENCES,
    refusalOf: (error) => refusalOf(error, vendor),
  };
}
