import { keyOf, type FoundTable } from "../../../src/sources/sql/introspection/found-table.js";
import { isXmlText, toXmlText } from "../../../src/xml/names.js";
import type { ImportLog } from "../import-log.js";
import { xmlName } from "../names.js";

/** The table without what XML cannot hold; undefined if that leaves nothing. Warns of all that is lossy. */
export function readableTable(table: FoundTable, log: ImportLog): FoundTable | undefined {
  const columns = table.columns.filter(({ name }) => isXmlText(name));
  if (!isXmlText(table.name) || columns.length === 0) {
    const cause =
      columns.length === 0 ? "it has no column that can be read" : "its name holds a control character";
    log.warn(`${xmlName(table.name)} is left out, because ${cause}.`);
    return undefined;
  }
  for (const { name, type } of table.columns) {
    if (!isXmlText(name)) {
      log.warn(`${table.name}.${xmlName(name)} is left out, because its name holds a control character.`);
    } else if (type.isOdd) {
      log.warn(`${table.name}.${name} has the type ${type.nativeType}, which is read as a string.`);
    }
  }
  const readable = {
    ...table,
    comment: table.comment && xmlText(table.comment),
    columns: columns.map((column) => ({ ...column, comment: column.comment && xmlText(column.comment) })),
    uniqueKeys: table.uniqueKeys.map((key) => ({ ...key, name: xmlText(key.name) })),
  };
  if (!table.isView && !keyOf(readable))
    log.warn(`${table.name} has no key, so its rows cannot be looked up or updated.`);
  return readable;
}

function xmlText(text: string): string {
  return toXmlText(text, " ");
}
