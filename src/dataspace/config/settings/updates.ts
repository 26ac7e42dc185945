import { z } from "zod";
import { named, section, text } from "./parts.js";

export const updatesSchema = section({
  enabled: z.boolean().default(true).describe("Whether clients may write through the service."),
  acrossSources: z
    .boolean()
    .default(false)
    .describe("Accepts that a write to several sources can commit in some and fail in others."),
  map: named(text).describe(
    "The value to write to a column, by `TABLE/COLUMN`: XQuery over the record, or a constant.",
  ),
  override: text
    .optional()
    .describe("A TypeScript or JavaScript module that takes over writes, relative to the dataspace."),
});
