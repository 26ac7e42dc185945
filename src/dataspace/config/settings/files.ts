import { z } from "zod";
import { section, text } from "./parts.js";

const TAB = /^(\\t|tab)$/i;

/** How a file is written. A pragma's attributes and the configuration's settings have the same names. */
export const fileFormatSchema = section({
  encoding: text
    .optional()
    .describe(
      "The file's encoding. A byte-order mark outranks it. By default UTF-16 or UTF-8 as the bytes show, an XML declaration's, or windows-1252.",
    ),
  delimiter: text
    .regex(/^[^\r\n]+$/, "must not hold a line break")
    .transform((written) => (TAB.test(written) ? "\t" : written))
    .optional()
    .describe(
      "What separates fields; `\\t` is a tab. If it is not set, or the columns are not found with it, the comma, semicolon, vertical bar and tab are tried.",
    ),
  quote: z
    .string()
    .max(1, "must be one character, or empty")
    .optional()
    .describe("The character that quotes fields, or empty for none. By default the double quote."),
  hasHeader: z
    .boolean()
    .optional()
    .describe(
      "Whether the first record names the columns. If not, fields are the columns in order. By default true if an early line names a column.",
    ),
  skipLines: z.coerce
    .number()
    .int()
    .min(0, "must not be negative")
    .optional()
    .describe("The number of lines to pass over at the top of the file. By default 0."),
  widths: z
    .array(z.coerce.number().int().min(1, "must be at least 1"))
    .min(1)
    .optional()
    .describe(
      "The columns' widths in characters, which make the file fixed-width. Under the pragma's `fixedLength`, the default is each field's `nativeSize` or its type's length.",
    ),
  trim: z.boolean().optional().describe("Drops spaces around values, outside quotes. By default true."),
  decimalSeparator: z
    .enum([".", ","], 'must be "." or ","')
    .optional()
    .describe("The mark before a number's fraction. By default what the first 10,000 records prove."),
  dateOrder: z
    .enum(["DMY", "MDY"], "must be DMY or MDY")
    .optional()
    .describe(
      "Whether the day or the month comes first in a date. By default what the first 10,000 records prove.",
    ),
  totalRow: z
    .enum(["skip", "keep"], "must be skip or keep")
    .optional()
    .describe("What to do with a last row that starts with a word such as Total. By default it is an error."),
  nullValues: z
    .array(text)
    .optional()
    .describe("Texts that stand for a missing value, as an empty field does."),
});

export type FileFormat = Readonly<z.output<typeof fileFormatSchema>>;

export const fileSettings = {
  file: section({
    path: text
      .optional()
      .describe(
        "The file's path, in place of the pragma's. It is absolute or relative to the dataspace, and may lie outside it. May hold `${VARIABLE}`.",
      ),
    ...fileFormatSchema.shape,
  })
    .optional()
    .describe(
      "Where the service's file is, and how it is written. These win over the pragma's attributes. An XML file takes only `path` and `encoding`.",
    ),
};
