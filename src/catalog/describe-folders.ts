import type { CatalogFolder } from "./catalog.js";
import { folderId, inverted, ROOT_FOLDER, sortedIds } from "./ids.js";

export function describeFolders(rootName: string, services: readonly string[]): CatalogFolder[] {
  const ids = new Set([ROOT_FOLDER, ...services.map(folderId)]);
  for (const id of ids) ids.add(folderId(id));
  const foldersIn = inverted([...ids].filter((id) => id !== ROOT_FOLDER).map((id) => [id, [folderId(id)]]));
  const servicesIn = inverted(services.map((id) => [id, [folderId(id)]]));
  return sortedIds(ids).map((id) => ({
    id,
    name: id === ROOT_FOLDER ? rootName : id.replace(/^ld:(.*\/)?/s, ""),
    parent: id === ROOT_FOLDER ? null : folderId(id),
    folders: foldersIn(id),
    services: servicesIn(id),
  }));
}
