import type { Column } from "../../dataspace/model/table.js";
import { countLines, faultIn, type OpenedFile } from "./opened-file.js";
import { firstRecord, isBlank, readRecords, type Framing, type TextRecord } from "./records.js";
import { detectEncoding, readText } from "./text-stream.js";

/** Where a file's columns are. */
export interface Layout extends Framing {
  readonly header: readonly string[] | undefined;
  /** The count of fields in a record. */
  readonly width: number;
  /** The field of each column. */
  readonly positions: readonly number[];
}

/** A way to read one of the first lines as the first record. */
export interface Candidate extends Framing {
  readonly fields: readonly string[];
  /** The lines before it. `skipLines` counts its own too. */
  readonly start: number;
}

const DELIMITERS = [",", ";", "\t", "|"];
const TOTAL = /^((grand|sub)[ -]?)?(totals?|sum|summe|gesamt|totale|totaal):?$/i;
const HEAD_LINES = 50;
const HEADER_LINES = 10;

/** Each of the first lines, under each likely delimiter, the stated one first. */
export async function candidatesIn(file: OpenedFile): Promise<Candidate[]> {
  const encoding = await detectEncoding(file);
  const { delimiter: stated, skipLines = 0, widths } = file.format;
  let head = "";
  for await (const piece of readText(file, encoding)) {
    head += piece;
    if (countLines(head) > skipLines + HEAD_LINES + HEADER_LINES || head.length > 2 ** 22) break;
  }
  const lines = head.split("\n");
  const delimiters = widths ? [""] : [...new Set([stated ?? ",", ...DELIMITERS])];
  return lines.slice(skipLines, skipLines + HEAD_LINES).flatMap((line, index) => {
    const start = skipLines + index;
    if (line.trim() === "") return [];
    return delimiters.flatMap((delimiter) => {
      const found = firstRecord(file, lines.slice(start, start + HEADER_LINES), delimiter);
      if (!found || isBlank(found)) return [];
      const fields = widths ? found.slice(0, widths.length) : found;
      return [{ encoding, delimiter, fields, start, skipLines: start + 1 + countLines(fields.join("")) }];
    });
  });
}

/** Headers match whatever their letter case, and whatever stands between their words. */
export function foldHeader(name: string): string {
  return name
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[\s_\-\u200b\ufeff]+/g, "");
}

function fieldsFor({ name, member }: Column, header: readonly string[]): number[] {
  const exact = header.flatMap((field, at) => (field.trim() === name ? [at] : []));
  const names = [name, member.name.local].map(foldHeader);
  return exact.length > 0
    ? exact
    : header.flatMap((field, at) => (names.includes(foldHeader(field)) ? [at] : []));
}

/** The header is the first line that names every column. Without one, the fields are the columns in order. */
export async function findLayout(file: OpenedFile, columns: readonly Column[]): Promise<Layout> {
  const { hasHeader, widths, skipLines = 0 } = file.format;
  const candidates = await candidatesIn(file);
  const lacking = ({ fields }: Candidate): Column[] =>
    columns.filter((column) => fieldsFor(column, fields).length === 0);
  const named =
    hasHeader === false ? undefined : candidates.find((candidate) => lacking(candidate).length === 0);
  if (named) return layoutByName(file, named, columns);

  const [closest] = candidates.toSorted((a, b) => lacking(a).length - lacking(b).length);
  if (!closest && hasHeader) throw faultIn(file, 1, "The file has no header.");
  const missing = closest ? lacking(closest) : columns;
  const positional = { header: undefined, width: columns.length, positions: columns.map((_, at) => at) };
  if (widths && widths.length !== columns.length)
    throw faultIn(file, 1, `There are ${widths.length} widths for ${columns.length} columns.`);
  if (closest && (hasHeader ?? missing.length < columns.length)) {
    const names = missing.map(({ name }) => `"${name}"`).join(", ");
    const advice = "To read the fields by position, set hasHeader to false and skipLines to pass the header.";
    throw faultIn(file, closest.start + 1, `The header has no column ${names}. ${advice}`);
  }
  if (closest && missing.length === 0 && columns.length > 1)
    throw faultIn(file, closest.start + 1, "This line is a header, but hasHeader is false.");
  const first = candidates.filter(({ start }) => start === candidates[0]?.start);
  const fitting = first.find(({ fields }) => fields.length === columns.length);
  const encoding = closest?.encoding ?? (await detectEncoding(file));
  return {
    ...positional,
    encoding,
    skipLines,
    delimiter: fitting?.delimiter ?? file.format.delimiter ?? ",",
  };
}

function layoutByName(file: OpenedFile, header: Candidate, columns: readonly Column[]): Layout {
  const taken = new Set<number>();
  const positions = columns.map((column) => {
    const [at = 0, other] = fieldsFor(column, header.fields);
    if (other !== undefined || taken.has(at))
      throw faultIn(
        file,
        header.start + 1,
        `The header does not tell the column "${column.name}" from another.`,
      );
    taken.add(at);
    return at;
  });
  return { ...header, header: header.fields, width: namedWidth(header.fields), positions };
}

/** Spreadsheets pad rows with empty fields. */
export function namedWidth(fields: readonly string[]): number {
  return fields.findLastIndex((field) => field.trim() !== "") + 1;
}

/** The records, each checked to have a field for every column and no more. */
export async function* readLaidOut(file: OpenedFile, layout: Layout): AsyncGenerator<TextRecord[]> {
  const { width, header } = layout;
  for await (const batch of withoutTotal(file, readRecords(file, layout))) {
    for (const { line, fields } of batch) {
      if (fields.length < width || (fields.length > width && namedWidth(fields) > width)) {
        const advice = fields.length > width ? " Quote values that hold the delimiter." : "";
        throw faultIn(file, line, `Expected ${width} fields, but found ${fields.length}.${advice}`);
      }
      if (width > 1 && header?.every((name, at) => name === fields[at]))
        throw faultIn(file, line, "The header is repeated here.");
    }
    yield batch;
  }
}

/** A spreadsheet's sum at the end would pass for one more record. */
async function* withoutTotal(
  file: OpenedFile,
  batches: AsyncIterable<TextRecord[]>,
): AsyncGenerator<TextRecord[]> {
  const { totalRow } = file.format;
  let suspect: TextRecord | undefined;
  for await (const batch of batches) {
    if (suspect) batch.unshift(suspect);
    const label = batch.at(-1)?.fields.find((field) => field.trim() !== "") ?? "";
    suspect = totalRow !== "keep" && TOTAL.test(label.trim()) ? batch.pop() : undefined;
    yield batch;
  }
  if (suspect && !totalRow)
    throw faultIn(file, suspect.line, "The last row looks like a total. Set totalRow to skip or keep.");
}
