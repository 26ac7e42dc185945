import { z } from "zod";
import type { Switches } from "../../../src/dataspace/config/edition.js";
import { tableId, type FoundTable } from "../../../src/sources/sql/introspection/found-table.js";
import type { ImportLog } from "../import-log.js";
import { fileStem, foldName, NamePool } from "../names.js";
import { pathIn } from "../project/import-record.js";
import type { Tables } from "./read-tables.js";
import { readableTable } from "./readable-table.js";
import type { ServiceFiles, TableOrigin } from "./table-service.js";

export function tableOriginSchema(source: string): z.ZodType<TableOrigin> {
  const path = pathIn(source);
  return z.object({
    schema: z.string().optional(),
    table: z.string(),
    alias: z.string().optional(),
    writable: z.boolean(),
    files: z.object({ service: path, rowSchema: path, keySchema: path }),
    navigations: z.record(z.string(), z.string()).optional(),
  });
}

interface Placing {
  readonly source: string;
  readonly writable: boolean;
  readonly switches: Switches;
}

/**
 * Gives each chosen table its files. A table that was imported before keeps the ones it has, and comes along
 * with its earlier settings even if it is not chosen, so that navigations stay complete on both sides.
 */
export function placeTables(
  { all, chosen, impliedSchema }: Tables,
  earlier: readonly TableOrigin[],
  { source, writable, switches }: Placing,
  log: ImportLog,
): Map<FoundTable, TableOrigin> {
  const paths = earlier.flatMap(({ files }) => [files.service, files.rowSchema, files.keySchema]);
  const pool = new NamePool(paths.map((path) => path.replace(/\.\w+$/, "")));
  const origins = new Map(
    earlier.map((each) => [tableId({ schema: each.schema ?? impliedSchema ?? "", name: each.table }), each]),
  );
  const imported = all.filter((table) => origins.has(tableId(table)));
  const aliasOf = ({ schema, name }: FoundTable): string | undefined => {
    const namesake = imported.find(
      (other) => other.schema !== schema && foldName(other.name) === foldName(name),
    );
    if (!namesake) return undefined;
    if (switches.importsTellingNames) return `${schema}_${name}`;
    log.warn(
      `${schema}.${name} is numbered, because ${namesake.schema}.${namesake.name} has its name. In edition 2 it would be named after its schema.`,
    );
    return undefined;
  };
  const placed = all.flatMap((found) => {
    const known = origins.get(tableId(found));
    const table = known || chosen.has(found) ? readableTable(found, log) : undefined;
    if (!table) return [];
    const origin = {
      schema: table.schema === impliedSchema ? undefined : table.schema,
      table: table.name,
      alias: known ? known.alias : aliasOf(table),
      writable: known && !chosen.has(found) ? known.writable : writable,
    };
    if (!known && table.isExtensionView && switches.importsExtensionViews)
      log.warn(
        `${table.name} is a view of an extension, and is now public. Edition 2 leaves such views out.`,
      );
    if (known) return [{ table, origin, files: () => known.files }];
    const service = pool.claim(`${source}/${fileStem(origin.alias ?? table.name)}`);
    const rowSchema = pool.claim(`${source}/schemas${service.slice(source.length)}`);
    // Key schemas are named last, so that they give way to a table whose own name ends in _KEY.
    const files = (): ServiceFiles => ({
      service: `${service}.ds`,
      rowSchema: `${rowSchema}.xsd`,
      keySchema: `${pool.claim(`${rowSchema}_KEY`)}.xsd`,
    });
    return [{ table, origin, files }];
  });
  return new Map(placed.map(({ table, origin, files }) => [table, { ...origin, files: files() }]));
}
