import { DataspaceError } from "../../src/common/errors.js";
import type { Model } from "../../src/dataspace/model/model.js";
import type { Column, Table } from "../../src/dataspace/model/table.js";
import { newRangeId } from "../../src/plan/algebra/ranges.js";
import { columnTerm, over, sliced } from "../../src/plan/algebra/relations.js";
import { integer, isText } from "../../src/plan/algebra/terms.js";
import type { CatalogTable } from "../../src/sources/sql/table-finder.js";
import type { Connection } from "./connection.js";
import { select, type Rows, type Subject } from "./probe.js";
import { AWKWARD, lookalikes } from "./values.js";

export const SAMPLE_ROWS = 50;
/** The sample is read again for each probe. */
const MAX_CHARACTERS = 200_000;
const MAX_BOUND_LENGTH = 500;
const OWN_VALUES = 2;
const AWKWARD_VALUES = 2;

/** Stored tables and views. Hand-written SQL is left alone, since it may do anything. */
export function tablesOf({ services }: Model, source: string): Table[] {
  const tables = services
    .flatMap(({ functions }) => functions)
    .flatMap(({ implementation }) => (implementation.kind === "table" ? implementation.table : []));
  return [...new Set(tables)].filter((table) => table.source === source && !table.file);
}

/** Equal for columns that get the same SQL, so that a few can stand for all. */
export function sortOf(column: Column, table: CatalogTable): string {
  const actual = table.column(column);
  const { collation, digits } = actual.read("");
  const typeName = actual.typeName.replace(/\(.*\)/s, "");
  return JSON.stringify([column.type.primitive, typeName, collation, digits && digits.fraction > 0]);
}

/** The first rows that the database finds. They have no order and no filter, which could make it read all. */
export async function sampleOf(connection: Connection, table: Table, column: Column): Promise<Subject> {
  const { source } = connection;
  const use = (): Rows => {
    const id = newRangeId();
    const relation = sliced(over({ kind: "table", id, table }, []), undefined, integer(SAMPLE_ROWS));
    return { relation, a: columnTerm(id, column), b: undefined };
  };
  const { relation, a } = use();
  const [rows = []] = await connection.read(select({ source }, [a], relation));
  const texts = [...new Set(rows.flatMap(([text]) => text ?? []))];
  if (rows.reduce((sum, [text]) => sum + (text?.length ?? 0), 0) > MAX_CHARACTERS)
    throw new DataspaceError("LIMIT_EXCEEDED", "Its values are too long.");
  return {
    label: `${table.name}.${column.name}`,
    source,
    columns: [column],
    rows,
    values: texts.length > 0 ? valuesLike(texts, column) : [],
    isSample: true,
    use,
    split: () => Promise.resolve([]),
  };
}

/** Some of the column's own values, what could be taken for them, and a few awkward ones. */
function valuesLike(texts: readonly string[], { type }: Column): string[] {
  const short = texts.filter((text) => text.length <= MAX_BOUND_LENGTH);
  // The longest are likeliest to have a fraction or an accent.
  const own = [
    ...short.slice(0, 1),
    ...short.toSorted((a, b) => b.length - a.length).slice(0, OWN_VALUES - 1),
  ];
  const awkward: Partial<Record<string, readonly string[]>> = AWKWARD;
  const similar = isText(type) ? own.flatMap(lookalikes) : [];
  return [...new Set([...own, ...similar, ...(awkward[type.primitive] ?? []).slice(0, AWKWARD_VALUES)])];
}
