import { z } from "zod";
import { text } from "./parts.js";

/** What the programs that filled a database took for granted, and its catalog does not say. */
export const conventionSettings = {
  timeZone: text.optional().describe("The zone of columns that have none, such as `America/Lima`."),
  defaultSchema: text.optional().describe("The schema of tables and SQL that name none."),
  emptyIsNull: z.boolean().default(false).describe("Writes an empty string as NULL, as Oracle does."),
};

export type Conventions = Readonly<z.output<z.ZodObject<typeof conventionSettings>>>;
