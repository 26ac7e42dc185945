import { z } from "zod";
import { TimeZone } from "../../../common/time-zone.js";
import { text } from "./parts.js";

/** What the programs that filled a database took for granted, and its catalog does not say. */
export const conventionSettings = {
  timeZone: text
    .refine((name) => TimeZone.named(name), "must be the name of a time zone, such as America/Lima")
    .optional()
    .describe(
      "The time zone of date and time columns that have none, such as `America/Lima`. By default UTC.",
    ),
  defaultSchema: text
    .refine((name) => !name.includes("\0"), "cannot hold a NUL character")
    .optional()
    .describe(
      "The schema of tables, sequences and routines that name none, also in hand-written SQL. PostgreSQL's search path is tried after it, and on MySQL it takes the place of the URL's database. It goes through `schemas`, and must exist.",
    ),
  emptyIsNull: z
    .boolean()
    .default(false)
    .describe(
      "Makes an empty string NULL in writes and in the arguments of statements and routines, as Oracle does, so a `NOT NULL` column refuses it. As a key or an old value it matches both. Filters are unchanged.",
    ),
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
