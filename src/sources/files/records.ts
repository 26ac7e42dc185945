import { pipeline, Readable } from "node:stream";
import { CsvError, parse, type Options } from "csv-parse";
import { parse as parseText } from "csv-parse/sync";
import { countLines, faultIn, type OpenedFile } from "./opened-file.js";
import { readText } from "./text-stream.js";

export interface TextRecord {
  readonly line: number;
  readonly fields: readonly string[];
}

/** How a file's text falls into records. */
export interface Framing {
  readonly encoding: string;
  /** Unused in a fixed-width file. */
  readonly delimiter: string;
  /** The lines before the first record, a header being one. */
  readonly skipLines: number;
}

const MAX_RECORD_LENGTH = 16 * 2 ** 20;
const QUOTE_ADVICE = 'Quote the whole value and double the quotes in it, or set quote to "".';

function csvOptions({ format: { quote = '"', trim = true } }: OpenedFile, delimiter: string): Options {
  return {
    delimiter,
    quote: quote || false,
    escape: quote || null,
    trim: trim && delimiter !== " ",
    record_delimiter: "\n",
    relax_column_count: true,
    max_record_size: MAX_RECORD_LENGTH,
  };
}

export function isBlank(fields: readonly string[]): boolean {
  return fields.every((field) => field.trim() === "");
}

/** The fields of the first record in `lines`, if it is well-formed. */
export function firstRecord(
  file: OpenedFile,
  lines: readonly string[],
  delimiter: string,
): string[] | undefined {
  if (file.format.widths) return cut(lines[0] ?? "", file.format.widths).map((field) => field.trim());
  try {
    return parseText(lines.join("\n"), { ...csvOptions(file, delimiter), to: 1 })[0];
  } catch (error) {
    if (error instanceof CsvError) return undefined;
    throw error;
  }
}

/** The records that are not blank, a batch at a time. */
export function readRecords(file: OpenedFile, framing: Framing): AsyncGenerator<TextRecord[]> {
  const text = afterLines(readText(file, framing.encoding), framing.skipLines);
  const { widths } = file.format;
  return widths ? fixedRecords(file, text, widths, framing) : delimitedRecords(file, text, framing);
}

async function* afterLines(pieces: AsyncIterable<string>, count: number): AsyncGenerator<string> {
  let left = count;
  for await (const piece of pieces) {
    let start = 0;
    for (; left > 0 && piece.includes("\n", start); left--) start = piece.indexOf("\n", start) + 1;
    if (left === 0) yield piece.slice(start);
  }
}

async function* delimitedRecords(
  file: OpenedFile,
  text: AsyncIterable<string>,
  { delimiter, skipLines }: Framing,
): AsyncGenerator<TextRecord[]> {
  const parser = parse(csvOptions(file, delimiter));
  // A failure reaches the loop below through the parser.
  pipeline(Readable.from(text, { highWaterMark: 1 }), parser, () => undefined);
  let line = skipLines + 1;
  try {
    for await (const first of parser) {
      const batch: TextRecord[] = [];
      for (let fields = first as string[] | null; fields; fields = parser.read() as string[] | null) {
        if (!isBlank(fields)) batch.push({ line, fields });
        line += fields.reduce((sum, field) => sum + countLines(field), 1);
      }
      yield batch;
    }
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    if (error.code === "CSV_QUOTE_NOT_CLOSED")
      throw faultIn(file, line, "A quote is opened and never closed.");
    if (error.code === "CSV_MAX_RECORD_SIZE")
      throw faultIn(file, line, "The record is longer than 16 MB. Is a quote left open?");
    throw faultIn(
      file,
      skipLines + Number(error.lines),
      `A quote stands in the middle of a value. ${QUOTE_ADVICE}`,
    );
  }
}

/** One field for each width, and then the rest of the line. */
function cut(line: string, widths: readonly number[]): string[] {
  const characters = /[\ud800-\udbff]/.test(line) ? [...line] : line;
  let end = 0;
  return [...widths, Infinity].map((width) => {
    const field = characters.slice(end, (end += width));
    return typeof field === "string" ? field : field.join("");
  });
}

async function* fixedRecords(
  file: OpenedFile,
  text: AsyncIterable<string>,
  widths: readonly number[],
  { skipLines }: Framing,
): AsyncGenerator<TextRecord[]> {
  let line = skipLines;
  const recordOf = (content: string): TextRecord[] => {
    line++;
    if (content.trim() === "") return [];
    if (content.includes("\t"))
      throw faultIn(file, line, "A tab has no fixed width. Replace it with spaces.");
    const fields = cut(content, widths);
    const rest = fields.pop()?.trim();
    if (rest)
      throw faultIn(file, line, `The line goes on after its last column, with "${rest.slice(0, 40)}".`);
    return [{ line, fields: file.format.trim === false ? fields : fields.map((field) => field.trim()) }];
  };
  let unfinished = "";
  for await (const piece of text) {
    const lines = (unfinished + piece).split("\n");
    unfinished = lines.pop() ?? "";
    yield lines.flatMap(recordOf);
    if (unfinished.length > MAX_RECORD_LENGTH)
      throw faultIn(file, line + 1, "The line is longer than 16 MB.");
  }
  yield recordOf(unfinished);
}
