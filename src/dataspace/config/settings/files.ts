import { z } from "zod";
import { section, text } from "./parts.js";

const TAB = /^(\\t|tab)$/i;

/** How a file is written. A pragma's attributes and the configuration's settings have the same names. */
export const fileFormatSchema = section({
  encoding: text.optional().describe("The file's encoding. A byte-order mark outranks it."),
  delimiter: text
    .regex(/^[^\r\n]+$/, "must not hold a line break")
    .transform((written) => (TAB.test(written) ? "\t" : written))
    .optional()
    .describe("What separates fields. `\\t` is a tab."),
  quote: z
    .string()
    .max(1, "must be one character, or empty")
    .optional()
    .describe("The character that quotes fields, or empty for none."),
  hasHeader: z.boolean().optional().describe("Whether the first record names the columns."),
  skipLines: z.coerce
    .number()
    .int()
    .min(0, "must not be negative")
    .optional()
    .describe("The lines to pass over at the top."),
  widths: z
    .array(z.coerce.number().int().min(1, "must be at least 1"))
    .min(1)
    .optional()
    .describe("The columns' widths in characters. They make the file fixed-width."),
  trim: z.boolean().optional().describe("Drops spaces around values, outside quotes."),
  decimalSeparator: z
    .enum([".", ","], 'must be "." or ","')
    .optional()
    .describe("The mark before a number's fraction."),
  dateOrder: z
    .enum(["DMY", "MDY"], "must be DMY or MDY")
    .optional()
    .describe("Whether the day or the month comes first in a date."),
  totalRow: z
    .enum(["skip", "keep"], "must be skip or keep")
    .optional()
    .describe("What to do with a last row that starts with a word such as Total."),
  nullValues: z.array(text).optional().describe("Texts that stand for a missing value."),
});

export type FileFormat = Readonly<z.output<typeof fileFormatSchema>>;

export const fileSettings = {
  file: section({
    path: text
      .optional()
      .describe("Absolute or relative to the dataspace, and may lie outside it. May hold `${VARIABLE}`."),
    ...fileFormatSchema.shape,
  })
    .optional()
    .describe("Where the service's file is, and how it is written."),
};
