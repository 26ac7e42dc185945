import type { Column, Table } from "../../../src/dataspace/model/table.js";
import type { Term } from "../../../src/plan/algebra/nodes.js";
import { newRangeId } from "../../../src/plan/algebra/ranges.js";
import type { Sources } from "../../../src/sources/open-sources.js";
import type { Source } from "../../../src/sources/source.js";
import type { Transaction } from "../../../src/sources/transaction.js";
import type { SimpleType } from "../../../src/xsd/schema.js";
import { ascending, QUIET, relation, select } from "./statements.js";

type Text = string | null;

/** A table with the columns given, and short ways to write rows and matches of it. */
export function declare(
  name: string,
  types: Record<string, SimpleType>,
  { source = "db", sequence }: { source?: string; sequence?: string } = {},
) {
  const all = Object.entries(types).map(([column, type], index) => {
    const autoNumber = index === 0 && sequence ? { kind: "sequence", name: sequence } : undefined;
    return { name: column, type, nullable: true, autoNumber } as Column;
  });
  const column = (wanted: string) => all.find((each) => each.name === wanted)!;
  return {
    table: { source, schema: undefined, name, columns: all, key: all.slice(0, 1) } as unknown as Table,
    columns: (...names: string[]) => names.map(column),
    row: (values: Record<string, Text>) =>
      new Map(Object.entries(values).map(([key, value]) => [column(key), value])),
    match: (values: Record<string, Text | Text[]>) =>
      new Map(Object.entries(values).map(([key, value]) => [column(key), [value].flat()])),
  };
}

/** All rows, in the order of the first column. */
export async function scan(
  reader: Pick<Source, "read">,
  table: Table,
  context: Parameters<Source["read"]>[2] = QUIET,
) {
  const range = { kind: "table", id: newRangeId(), table } as const;
  const terms = table.columns.map((column): Term => ({
    kind: "column",
    type: column.type,
    range: range.id,
    column,
  }));
  const statement = { ...select(terms, relation([range], [], [ascending(terms[0]!)])), source: table.source };
  return (await reader.read(statement, [[]], context))[0]!;
}

export async function rolledBack(
  sources: Pick<Sources, "transaction">,
  use: (transaction: Transaction) => Promise<void>,
) {
  const transaction = sources.transaction();
  try {
    await use(transaction);
  } finally {
    await transaction.rollBack();
  }
}
