import type { DataFunction, DataService } from "../dataspace/model/data-service.js";

const letters = (name: string): string => name.replace(/[^\p{L}\p{N}]/gu, "").toLowerCase();

/**
 * The function that reads all of a service's records. A key is inferred from it, and looked up through it.
 * Among the public ones it is the primary, else the table or the one named after the service, else the first.
 */
export function wholeRead(service: DataService): DataFunction | undefined {
  const reads = service.functions.filter(
    ({ kind, hasSideEffects, parameters, returns: { item } }) =>
      kind === "read" &&
      !hasSideEffects &&
      parameters.length === 0 &&
      item.kind === "element" &&
      item.element === service.element,
  );
  const served = reads.filter(({ visibility }) => visibility === "public");
  const isPlain = ({ implementation, name }: DataFunction): boolean =>
    implementation.kind === "table" || letters(name.local) === letters(service.name);
  return served.find(({ isPrimary }) => isPrimary) ?? served.find(isPlain) ?? served[0] ?? reads[0];
}
