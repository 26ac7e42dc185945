import { DataspaceError, required } from "../../../src/common/errors.js";
import { readLaidOut, type Layout } from "../../../src/sources/files/layout.js";
import { faultIn, type OpenedFile } from "../../../src/sources/files/opened-file.js";
import { AmbiguousValue } from "../../../src/sources/files/spellings.js";
import { findConventions, valueReader } from "../../../src/sources/files/values.js";
import { XS } from "../../../src/xsd/builtin-types.js";
import type { ImportLog } from "../import-log.js";
import { element } from "../markup.js";
import { NamePool, xmlName } from "../names.js";
import { schemaText } from "../schema-text.js";
import type { FileDescription, FileService } from "./file-service.js";
import { guessLayout } from "./find-header.js";
import { kindOfSpelled, widen, type Kind } from "./value-kinds.js";

interface Tally {
  kind?: Kind;
  /** By how many the values of other types outnumber the texts. */
  lead: number;
  odd?: { readonly text: string; readonly line: number };
}

const HOPELESS_LEAD = -1_000;

export async function describeDelimited(
  file: OpenedFile,
  { name, namespace }: FileService,
  log: ImportLog,
): Promise<FileDescription> {
  const layout = await guessLayout(file, log);
  const headings = layout.positions.map((at) => layout.header?.[at]?.trim() ?? `column${at + 1}`);
  const kinds = await inferKinds(file, layout, headings, log);
  while (await demoteMisfit(file, layout, headings, kinds, log));

  const pool = new NamePool();
  const columns = headings.map((heading, at) => ({
    heading,
    name: pool.claim(xmlName(heading.replace(/\s+/g, "_"))),
    type: { base: kinds[at] ?? "string", facets: [] },
    // Tomorrow's file may have a gap where today's has none.
    optional: true,
    documentation: undefined,
  }));
  const { widths, nullValues, ...format } = file.format;
  return {
    pragma: "delimitedFile",
    attributes: {
      ...format,
      hasHeader: layout.header !== undefined,
      delimiter: widths ? undefined : layout.delimiter.replace(/^\t$/, "\\t"),
      fixedLength: widths !== undefined,
      widths: widths?.join(" "),
      nullValues: nullValues?.join("|"),
    },
    fields: columns.map((column) =>
      element("field", { xpath: column.name, type: `xs:${column.type.base}` }, [
        element("extension", { nativeXpath: column.heading }),
      ]),
    ),
    record: { uri: namespace, local: name },
    many: true,
    schema: schemaText({ namespace, name, fields: columns, documentation: undefined }),
  };
}

async function forEachValue(
  file: OpenedFile,
  layout: Layout,
  visit: (text: string, column: number, line: number) => void,
): Promise<void> {
  const nulls = new Set(["", ...(file.format.nullValues ?? [])]);
  for await (const batch of readLaidOut(file, layout)) {
    for (const { line, fields } of batch) {
      layout.positions.forEach((at, column) => {
        const text = fields[at]?.trim() ?? "";
        if (!nulls.has(text)) visit(text, column, line);
      });
    }
  }
}

/** Warns where a few odd values, such as a row of units or an "n/a", make text of a column. */
async function inferKinds(
  file: OpenedFile,
  layout: Layout,
  headings: readonly string[],
  log: ImportLog,
): Promise<Kind[]> {
  const tallies = headings.map((): Tally => ({ lead: 0 }));
  await forEachValue(file, layout, (text, column, line) => {
    const tally = required(tallies[column], "column");
    if (tally.lead < HOPELESS_LEAD) return;
    const kind = kindOfSpelled(text);
    tally.kind = widen(tally.kind, kind);
    tally.lead += kind === "string" ? -1 : 1;
    if (kind === "string" && !/^\d+$/.test(text)) tally.odd ??= { text, line };
  });
  return tallies.map(({ kind = "string", lead, odd }, column) => {
    if (odd && lead > 0) {
      const problem = `"${odd.text}" makes text of the column "${headings[column]}". If it stands for no value, pass --null-values.`;
      log.warn(faultIn(file, odd.line, problem).message);
    }
    return kind;
  });
}

/** Reads the file as its service will. Columns that cannot be read so become text; true if there were any. */
async function demoteMisfit(
  file: OpenedFile,
  layout: Layout,
  headings: readonly string[],
  kinds: Kind[],
  log: ImportLog,
): Promise<boolean> {
  const types = kinds.map((kind) => XS[kind]);
  const conventions = await findConventions(file, layout, types);
  const readers = types.map((type) => valueReader(type, conventions, layout));
  let hasDemoted = false;
  await forEachValue(file, layout, (text, column, line) => {
    try {
      if (kinds[column] !== "string") readers[column]?.(text);
    } catch (error) {
      if (!(error instanceof DataspaceError)) throw error;
      const { message } = faultIn(file, line, `In the column "${headings[column]}", ${error.message}`);
      if (error instanceof AmbiguousValue) {
        const option = error.setting.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`);
        throw new DataspaceError(error.code, `${message.slice(0, -1)}, with --${option}.`);
      }
      log.warn(`${message} The column is imported as text.`);
      kinds[column] = "string";
      hasDemoted = true;
    }
  });
  return hasDemoted;
}
