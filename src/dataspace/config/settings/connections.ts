import { z } from "zod";
import { text } from "./parts.js";

export const connectionSettings = {
  replicas: z
    .array(text)
    .default([])
    .describe("The URLs of copies to read from. They may hold `${VARIABLE}`."),
  snapshot: z.boolean().default(false).describe("All of a request's reads see one state of the database."),
  pgbouncer: z.boolean().default(false).describe("The URLs lead to PgBouncer in transaction mode."),
};

/** Those of the settings that are in use, and so need a server. */
export function serverSettingsIn({
  replicas,
  snapshot,
  pgbouncer,
}: z.output<z.ZodObject<typeof connectionSettings>>): string[] {
  const inUse = { replicas: replicas.length > 0, snapshot, pgbouncer };
  return Object.entries(inUse).flatMap(([name, used]) => (used ? [name] : []));
}
