import { z } from "zod";
import { TimeZone } from "../../../common/time-zone.js";
import { text } from "./parts.js";

/** What the programs that filled a database took for granted, and its catalog does not say. */
export const conventionSettings = {
  timeZone: text
    .refine((name) => TimeZone.named(name), "must be the name of a time zone, such as America/Lima")
    .optional()
    .describe("The zone of columns that have none, such as `America/Lima`."),
  defaultSchema: text
    .refine((name) => !name.includes("\0"), "cannot hold a NUL character")
    .optional()
    .describe("The schema of tables and SQL that name none."),
  emptyIsNull: z.boolean().default(false).describe("Writes an empty string as NULL, as Oracle does."),
};

export type Conventions = Readonly<z.output<z.ZodObject<typeof conventionSettings>>>;

/** Undefined is UTC. */
export function zoneOf({ timeZone }: Pick<Conventions, "timeZone">): TimeZone | undefined {
  const zone = timeZone === undefined ? undefined : TimeZone.named(timeZone);
  return zone?.name === "UTC" ? undefined : zone;
}

type Sources = ReadonlyMap<string, Conventions>;

const implicitZones = new WeakMap<Sources, TimeZone | undefined>();

/** A dataspace's implicit time zone is the one that all of its sources have. Undefined is UTC. */
export function implicitZoneOf(sources: Sources): TimeZone | undefined {
  if (!implicitZones.has(sources)) {
    const [first, ...others] = [...sources.values()].map(zoneOf);
    implicitZones.set(sources, others.every((zone) => zone === first) ? first : undefined);
  }
  return implicitZones.get(sources);
}
