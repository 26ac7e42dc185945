import type { TypedName } from "../../../src/sources/sql/introspection/found-routine.js";
import type { FoundTable } from "../../../src/sources/sql/introspection/found-table.js";
import type { Introspection } from "../../../src/sources/sql/introspection/introspection.js";

function enriched<Typed extends TypedName>(typed: Typed): Typed {
  return { ...typed, type: { ...typed.type, ...typed.type.rich } };
}

/** A column that identifies a row keeps its plain type, since as booleans the keys 1 and 2 would be one. */
function enrichedTable(table: FoundTable): FoundTable {
  const identifying = new Set([
    ...table.uniqueKeys.flatMap(({ columns, isPrimary }) =>
      isPrimary || columns.length === 1 ? columns : [],
    ),
    ...table.foreignKeys.flatMap(({ pairs }) => pairs.map(([own]) => own)),
  ]);
  const columns = table.columns.map((column) => (identifying.has(column.name) ? column : enriched(column)));
  return { ...table, columns };
}

/** Finds JSON, lists and booleans, in place of the texts and numbers that a database gives them as. */
export function withRichTypes(plain: Introspection): Introspection {
  return {
    ...plain,
    tables: async (...args) => (await plain.tables(...args)).map(enrichedTable),
    routines: async (...args) =>
      (await plain.routines(...args)).map((routine) => ({
        ...routine,
        parameters: routine.parameters.map(enriched),
        rows: routine.rows?.map(enriched),
      })),
  };
}
