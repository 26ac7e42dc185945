import type { Database } from "../../connections/database.js";
import type { ColumnFacts, TableFacts } from "../../write/table-facts.js";
import type { WriteDialect } from "../../write/write-dialect.js";
import { storageOf } from "../jdbc/storage.js";
import { formOfType } from "../jdbc/types.js";
import { jdbcWrites } from "../jdbc/writes.js";
import { sqlServerColumns } from "./columns.js";
import { inOwnType, isNarrow, textKey, unicode, type TextType } from "./texts.js";
import { isRowVersion, SQL_SERVER_VENDOR } from "./vendor.js";

const STANDARD = jdbcWrites(SQL_SERVER_VENDOR);
const ALL_CHARACTERS = 2 ** 30;

/** The server would write `?` for a character that the code page lacks. A negative length fails instead. */
function unchangedText(placeholder: string, type: TextType): string {
  const text = unicode(placeholder);
  const changes = `${textKey(inOwnType(text, { ...type, size: undefined }))} <> ${textKey(placeholder)}`;
  return `LEFT(${text}, CASE WHEN ${changes} THEN -1 ELSE ${ALL_CHARACTERS} END)`;
}

function withOwnType(facts: ColumnFacts, type: TextType): ColumnFacts {
  const mayChange = formOfType(type) === "text" && isNarrow(type) && type.collation !== undefined;
  return {
    ...facts,
    storage: storageOf(type, SQL_SERVER_VENDOR),
    generated: facts.generated || isRowVersion(type),
    value: mayChange ? (placeholder) => unchangedText(placeholder, type) : facts.value,
  };
}

async function describe(database: Database, schema: string, table: string): Promise<TableFacts> {
  const facts = await STANDARD.describe(database, schema, table);
  const listed = (await sqlServerColumns(database, schema)).filter((column) => column.table === table);
  const columns = facts.columns.map((column) => {
    const type = listed.find(({ name }) => name === column.name)?.type;
    return type ? withOwnType(column, type) : column;
  });
  return { ...facts, columns };
}

export const SQL_SERVER_WRITES: WriteDialect = {
  ...STANDARD,
  // Some errors end the whole transaction. Going back to a savepoint then fails, so nothing more is committed.
  errorsAbort: true,
  lock: ({ outputs, table, where }) =>
    `SELECT ${outputs} FROM ${table} WITH (UPDLOCK, ROWLOCK) WHERE ${where}`,
  // An identity column takes no DEFAULT.
  defaultValue: undefined,
  describe,
};
