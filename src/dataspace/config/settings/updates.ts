import { z } from "zod";
import { named, section, text } from "./parts.js";

export const updatesSchema = section({
  enabled: z.boolean().default(true).describe("Whether clients may write."),
  acrossSources: z
    .boolean()
    .default(false)
    .describe("Accepts that a write to several sources can commit in some and fail in others."),
  map: named(text).describe("XQuery over the record, or a constant, by `TABLE/COLUMN`."),
  override: text
    .optional()
    .describe("A TypeScript or JavaScript module that takes over writes, relative to the dataspace."),
});
