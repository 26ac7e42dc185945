import { z } from "zod";
import { section, text } from "./parts.js";

const TAB = /^(\\t|tab)$/i;

/** How a file is written. A pragma's attributes and the configuration's settings have the same names. */
export const fileFormatSchema = section({
  encoding: text.optional(),
  delimiter: text
    .regex(/^[^\r\n]+$/, "must not hold a line break")
    .transform((written) => (TAB.test(written) ? "\t" : written))
    .optional(),
  /** Empty when no character quotes. */
  quote: z.string().max(1, "must be one character, or empty").optional(),
  hasHeader: z.boolean().optional(),
  skipLines: z.coerce.number().int().min(0, "must not be negative").optional(),
  /** In characters. They make the file fixed-width. */
  widths: z.array(z.coerce.number().int().min(1, "must be at least 1")).min(1).optional(),
  trim: z.boolean().optional(),
  decimalSeparator: z.enum([".", ","], 'must be "." or ","').optional(),
  dateOrder: z.enum(["DMY", "MDY"], "must be DMY or MDY").optional(),
  /** What a last row that starts with "Total" is. */
  totalRow: z.enum(["skip", "keep"], "must be skip or keep").optional(),
  /** Texts that stand for a missing value. */
  nullValues: z.array(text).optional(),
});

export type FileFormat = Readonly<z.output<typeof fileFormatSchema>>;

export const fileSettings = {
  /** `path` is absolute or relative to the dataspace, may lie outside it, and may hold `${VARIABLE}`. */
  file: section({ path: text.optional(), ...fileFormatSchema.shape }).optional(),
};
