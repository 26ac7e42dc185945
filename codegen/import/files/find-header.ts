import {
  candidatesIn,
  foldHeader,
  namedWidth,
  type Candidate,
  type Layout,
} from "../../../src/sources/files/layout.js";
import { faultIn, type OpenedFile } from "../../../src/sources/files/opened-file.js";
import type { ImportLog } from "../import-log.js";
import { kindOfSpelled } from "./value-kinds.js";

/** The layout of a file whose columns are not known yet. */
export async function guessLayout(file: OpenedFile, log: ImportLog): Promise<Layout> {
  const { delimiter, hasHeader, skipLines, widths } = file.format;
  const candidates = (await candidatesIn(file)).filter(
    (it) => widths ?? [undefined, it.delimiter].includes(delimiter),
  );
  const [top] = candidates;
  if (!top) throw faultIn(file, 1, "The file has no records.");
  const mayHaveTitle = hasHeader !== false && skipLines === undefined;
  const readings = [...new Set(candidates.map((it) => it.delimiter))].flatMap((mark) => {
    const lines = candidates.filter((it) => it.delimiter === mark);
    const widest = Math.max(...lines.map(filledFields));
    const first = mayHaveTitle ? lines.find((it) => filledFields(it) > Math.max(1, widest / 2)) : lines[0];
    if (!first || first.fields.length < 2) return [];
    const alike = lines.filter(
      ({ fields, start }) => start >= first.start && fields.length >= namedWidth(first.fields),
    );
    return [{ first, score: alike.length }];
  });
  const [best] = readings.sort((a, b) => b.score - a.score || b.first.fields.length - a.first.fields.length);
  // One line that happens to hold a delimiter does not make a table of a list.
  const isList =
    !best ||
    (best.score === 1 && best.first.start < (candidates.at(-1)?.start ?? 0) && best.first.start > top.start);
  const first = isList ? top : best.first;

  if (hasHeader === false) {
    const positions = first.fields.map((_, at) => at);
    return { ...first, skipLines: skipLines ?? 0, header: undefined, width: positions.length, positions };
  }
  checkHeader(file, first);
  if (first.start > top.start)
    log.warn(`${file.name}: the header is on line ${first.start + 1}, and what is above it is not read.`);
  const width = namedWidth(first.fields);
  const positions = first.fields.slice(0, width).flatMap((name, at) => (name.trim() === "" ? [] : [at]));
  if (positions.length < width) log.warn(`${file.name}: columns with no name in the header are not read.`);
  return { ...first, header: first.fields, width, positions };
}

function filledFields({ fields }: Candidate): number {
  return fields.filter((field) => field.trim() !== "").length;
}

function checkHeader(file: OpenedFile, { fields, start }: Candidate): void {
  const names = fields.map((field) => field.trim()).filter((name) => name !== "");
  const value = names.find((name) => /^\d+$/.test(name) || kindOfSpelled(name) !== "string");
  if (value !== undefined && file.format.hasHeader === undefined) {
    const advice =
      "Pass --no-header if the file has none, --skip-lines if it comes later, or --header if this is it.";
    throw faultIn(file, start + 1, `"${value}" looks like a value, not a column's name. ${advice}`);
  }
  const twice = names.find((name, at) => names.indexOf(name) !== at || foldHeader(name) === "");
  if (twice !== undefined)
    throw faultIn(file, start + 1, `"${twice}" does not tell its column from the others. Rename it.`);
}
