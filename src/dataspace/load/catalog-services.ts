import type { Report } from "../../common/diagnostic.js";
import type { SourceFile } from "../../common/location.js";
import { CATALOG_SCHEMA_PATH, catalogSchemaText } from "../catalog/catalog-schema.js";
import { serviceTexts } from "../catalog/service-texts.js";
import { Folder } from "../files/folder.js";
import { Problems, readServiceFile } from "../files/service-file.js";
import type { DataService } from "../model/data-service.js";
import { buildService } from "../services/build-service.js";
import type { Neighbours } from "../services/neighbours.js";
import { outlineService } from "../services/outline-service.js";
import type { SchemaImports } from "./schema-imports.js";

const SERVICES = serviceTexts();
const FILES = new Map([...SERVICES, [CATALOG_SCHEMA_PATH, catalogSchemaText()]]);

/** A dataspace's files, and behind them those of the catalog services, which are not listed. */
export class FolderWithCatalog extends Folder {
  override resolve(location: string, from = ""): string | undefined {
    const path = location.trim().replace(/^ld:/, "");
    return super.resolve(location, from) ?? (FILES.has(path) ? path : undefined);
  }

  override read(path: string, report: Report): SourceFile {
    const text = FILES.get(path);
    return text === undefined || this.holds(path) ? super.read(path, report) : { path, text };
  }

  holds(path: string): boolean {
    return super.resolve(path) !== undefined;
  }
}

/** None, where the dataspace has files or functions of its own in their place. */
export function buildCatalogServices(
  folder: FolderWithCatalog,
  imports: SchemaImports,
  own: readonly DataService[],
  neighbours: Neighbours,
): DataService[] {
  if ([...FILES.keys()].some((path) => folder.holds(path))) return [];
  const files = [...SERVICES.keys()].map((path) => readServiceFile(folder, path));
  const taken = new Set(own.flatMap(({ functions }) => functions.map(({ name }) => name.uri)));
  if (files.some(({ namespace }) => taken.has(namespace))) return [];

  const fail: Report = ({ file, message }) => {
    throw new Error(`The built-in ${file} is wrong: ${message}`);
  };
  return files.map((file) => {
    file.diagnostics.forEach(fail);
    const linked = imports.link(file.syntax, fail);
    const outline = outlineService(file, { ...linked, problems: new Problems(file.syntax.source, fail) });
    return buildService(outline, { external: { kind: "catalog" } }, neighbours);
  });
}
