import type { FoundTable } from "../../../src/sources/sql/introspection/found-table.js";
import { xmlName } from "../names.js";
import type { Prefixes } from "../prefixes.js";

/** A table, with the place and the settings of the service that stands for it. */
export interface TableService {
  readonly table: FoundTable;
  /** The `relationalDB` name. */
  readonly source: string;
  readonly providerId: string;
  readonly origin: TableOrigin;
}

/** What the record of an import keeps about a table. */
export interface TableOrigin {
  /** As the pragmas give it; undefined for the schema that the URL names. */
  readonly schema?: string | undefined;
  readonly table: string;
  /** What the service goes by, where the table's own name was taken. */
  readonly alias?: string | undefined;
  readonly writable: boolean;
  readonly files: ServiceFiles;
  /** By role, the marks by which the next import knows each navigation. Older records lack them. */
  readonly navigations?: Readonly<Record<string, string>> | undefined;
}

/** Paths from the dataspace's root. The key schema's is set aside even while the table has no key. */
export interface ServiceFiles {
  readonly service: string;
  readonly rowSchema: string;
  readonly keySchema: string;
}

export function nameOf({ origin }: TableService): string {
  return origin.alias ?? origin.table;
}

export function namespaceOf({ origin }: TableService): string {
  return `ld:${origin.files.service.replace(/\.ds$/, "")}`;
}

/** The name of the row element, and of the function that reads the table. */
export function rowName(service: TableService, prefixes: Prefixes): string {
  return `${prefixes.of(namespaceOf(service))}:${xmlName(nameOf(service))}`;
}

export function rowImport(service: TableService, prefixes: Prefixes): string {
  const namespace = namespaceOf(service);
  return `import schema namespace ${prefixes.of(namespace)} = "${namespace}" at "ld:${service.origin.files.rowSchema}";`;
}
