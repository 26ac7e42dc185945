import { zoneOf, type Conventions } from "../../../dataspace/config/settings/conventions.js";

/** The settings of a source that its sessions follow. */
export type SessionSettings = Pick<Conventions, "timeZone" | "defaultSchema"> & {
  readonly schemas?: ReadonlyMap<string, string>;
};

/** The items of that very name, or else those that have it in another letter case. */
export function named<T>(
  name: string,
  items: readonly T[],
  nameOf: (item: T) => string | null | undefined,
): T[] {
  const exact = items.filter((item) => nameOf(item) === name);
  return exact.length > 0
    ? exact
    : items.filter((item) => nameOf(item)?.toLowerCase() === name.toLowerCase());
}

/** After the `schemas` mapping. The database may have it in another letter case, or not at all. */
export function defaultSchemaOf({ defaultSchema, schemas = new Map() }: SessionSettings): string | undefined {
  return defaultSchema && (named(defaultSchema, [...schemas], ([from]) => from)[0]?.[1] ?? defaultSchema);
}

/** Node prefers old names, such as Asia/Calcutta, that a server may lack. It also knows abbreviations. */
export function zoneNameOf(settings: SessionSettings): string {
  const zone = zoneOf(settings);
  return zone && settings.timeZone?.includes("/") ? settings.timeZone : (zone?.name ?? "UTC");
}
