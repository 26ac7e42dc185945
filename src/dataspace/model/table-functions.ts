import type { DataFunction, DataService } from "./data-service.js";
import type { Table } from "./table.js";

/** A table is made before the functions that share it, so it cannot hold them itself. */
const readers = new WeakMap<Table, DataFunction>();

export function linkTablesToReaders(services: readonly DataService[]): void {
  for (const each of services.flatMap(({ functions }) => functions)) {
    const { implementation, hasSideEffects } = each;
    if ("table" in implementation && !hasSideEffects && !readers.has(implementation.table))
      readers.set(implementation.table, each);
  }
}

/** The external function that gives the table's rows. A plan has inlined it, but an error should still name it. */
export function functionReading(table: Table): DataFunction | undefined {
  return readers.get(table);
}
