import { DataspaceError } from "../../../common/errors.js";
import type { Column } from "../../../dataspace/model/table.js";
import { XS } from "../../../xsd/builtin-types.js";
import { sameValue } from "../../../xsd/compare.js";
import { ANY_JSON, jsonContentOf, sameJson } from "../../../xsd/json-content.js";
import { parseStored } from "../../../xsd/lexical.js";
import type { SourceRow } from "../../source.js";
import type { RowMatch } from "../../transaction.js";
import { familyOf } from "../print/declined.js";
import type { WritableTable } from "./writable-table.js";

/** JSON has many texts for one value, as a moment in an array has, and a client sends back its own. */
export function isComparedInMemory({ actual }: WritableTable, column: Column): boolean {
  const { isIncomparable = false, equalsJson } = actual.column(column);
  const content = jsonContentOf(column.type);
  return isIncomparable || (content === ANY_JSON ? !equalsJson : content !== undefined);
}

/** The columns of the match on which the database's `=` may also find other values, such as `A` for `a`. */
export function looseColumns(table: WritableTable, match: RowMatch): Column[] {
  return [...match.keys()].filter(
    (column) =>
      isComparedInMemory(table, column) || table.dialect.inexact?.equality.includes(familyOf(column.type)),
  );
}

/** Whether a row that the database found does match. It starts with a cell for each of the `looseColumns`. */
export function matchesExactly(table: WritableTable, match: RowMatch): (row: SourceRow) => boolean {
  const tests = looseColumns(table, match).map((column) => {
    const type = XS[column.type.primitive];
    const wanted = (match.get(column) ?? []).flatMap((value) => table.column(column).kept.meantBy(value));
    const isSame = (a: string, b: string): boolean =>
      jsonContentOf(column.type)
        ? sameJson(a, b, column.type)
        : sameValue(parseStored(a, type), parseStored(b, type));
    return (cell: string | null): boolean =>
      wanted.includes(cell) ||
      (cell !== null && wanted.some((value) => value !== null && isSame(value, cell)));
  });
  return (row) => tests.every((test, index) => test(row[index] ?? null));
}

/** The columns that the database itself tells rows apart by. Empty if the table has none, or the service omits one. */
export function primaryColumns(table: WritableTable): Column[] {
  const names = table.facts.constraints.find(({ role }) => role === "primary")?.columns ?? [];
  const columns = names.flatMap((name) => table.declared(name) ?? []);
  return columns.length === names.length ? columns : [];
}

export function indistinct({ source, name }: WritableTable): DataspaceError {
  return new DataspaceError(
    "SOURCE_ERROR",
    `Source "${source}" takes other rows of table "${name}" for equal to those to be changed, and the table has no primary key to tell them apart.`,
  );
}
