import { z } from "zod";
import type { FoundTable } from "../../../src/sources/sql/introspection/found-table.js";
import type { ImportLog } from "../import-log.js";
import { fileStem, NamePool } from "../names.js";
import { pathIn } from "../project/import-record.js";
import type { Tables } from "./read-tables.js";
import { readableTable } from "./readable-table.js";
import type { ServiceFiles, TableOrigin } from "./table-service.js";

export function tableOriginSchema(source: string): z.ZodType<TableOrigin> {
  const path = pathIn(source);
  return z.object({
    schema: z.string().optional(),
    table: z.string(),
    writable: z.boolean(),
    files: z.object({ service: path, rowSchema: path, keySchema: path }),
  });
}

/**
 * Gives each chosen table its files. A table that was imported before keeps the ones it has, and comes along
 * with its earlier settings even if it is not chosen, so that navigations stay complete on both sides.
 */
export function placeTables(
  { all, chosen, impliedSchema }: Tables,
  earlier: readonly TableOrigin[],
  { source, writable }: { readonly source: string; readonly writable: boolean },
  log: ImportLog,
): Map<FoundTable, TableOrigin> {
  const paths = earlier.flatMap(({ files }) => [files.service, files.rowSchema, files.keySchema]);
  const pool = new NamePool(paths.map((path) => path.replace(/\.\w+$/, "")));
  const placed = all.flatMap((found) => {
    const known = earlier.find(
      ({ schema, table }) => table === found.name && (schema ?? impliedSchema) === found.schema,
    );
    const table = known || chosen.has(found) ? readableTable(found, log) : undefined;
    if (!table) return [];
    const origin = {
      schema: table.schema === impliedSchema ? undefined : table.schema,
      table: table.name,
      writable: known && !chosen.has(found) ? known.writable : writable,
    };
    if (known) return [{ table, origin, files: () => known.files }];
    const service = pool.claim(`${source}/${fileStem(table.name)}`);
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
