import { append } from "../common/append.js";
import type { DataFunction } from "../dataspace/model/data-service.js";
import { compareCodePoints } from "../xsd/compare.js";
import type { ElementDeclaration } from "../xsd/schema.js";

export const ROOT_FOLDER = "ld:";

export function functionId({ service, name, parameters }: DataFunction): string {
  return `${service.id}#${name.local}/${parameters.length}`;
}

export function schemaId({ location }: ElementDeclaration): string {
  return `ld:${location?.file ?? ""}`;
}

/** The folder that a service or another folder lies in. */
export function folderId(id: string): string {
  return id.includes("/") ? id.slice(0, id.lastIndexOf("/")) : ROOT_FOLDER;
}

export function sortedIds(ids: Iterable<string>): string[] {
  return [...new Set(ids)].sort(compareCodePoints);
}

/** From what each record refers to, gives those that refer to one. */
export function inverted(
  references: Iterable<readonly [string, readonly string[]]>,
): (id: string) => string[] {
  const referrers = new Map<string, string[]>();
  for (const [id, targets] of references) for (const target of targets) append(referrers, target, id);
  return (id) => sortedIds(referrers.get(id) ?? []);
}
