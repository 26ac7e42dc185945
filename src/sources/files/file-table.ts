import type { Table, DataFile } from "../../dataspace/model/table.js";
import { equalityKey } from "../../xsd/compare.js";
import { parseStored } from "../../xsd/lexical.js";
import { delimitedReader, type FileRow, type RowReader } from "./delimited-rows.js";
import { faultIn, openDataFile, type FileScope, type OpenedFile } from "./opened-file.js";
import { xmlReader } from "./xml-records.js";

/** Streams a file's rows. It keeps none, only what it learnt of how the file is written, until that changes. */
export class FileTable {
  private known: { readonly version: string; readonly reader: RowReader } | undefined;

  constructor(
    private readonly table: Table,
    private readonly described: DataFile,
    private readonly scope: FileScope,
  ) {}

  async *rows(signal: AbortSignal | undefined): AsyncGenerator<FileRow[]> {
    const file = { ...openDataFile(this.described, this.scope), signal };
    const reader = this.known?.version === file.version ? this.known.reader : await this.study(file);
    this.known = { version: file.version, reader };
    yield* reader(file);
  }

  private async study(file: OpenedFile): Promise<RowReader> {
    const { table, described } = this;
    const reader = await (described.kind === "xml"
      ? xmlReader(file, described, table.columns)
      : delimitedReader(file, table.columns));
    if (table.key.length > 0) await checkKey(file, reader, table);
    return reader;
  }
}

/** Plans rely on a key, and no database stands behind this one. */
async function checkKey(file: OpenedFile, reader: RowReader, { key, columns }: Table): Promise<void> {
  const lines = new Map<string, number>();
  const names = key.map(({ name }) => name).join(", ");
  for await (const batch of reader(file)) {
    for (const { line, cells } of batch) {
      const values = key.map((column) => {
        const text = cells[columns.indexOf(column)];
        if (typeof text !== "string") throw faultIn(file, line, `The key (${names}) has no value.`);
        return equalityKey(parseStored(text, column.type));
      });
      const identity = values.join("\0");
      const earlier = lines.get(identity);
      if (earlier) throw faultIn(file, line, `The key (${names}) is the same as on line ${earlier}.`);
      lines.set(identity, line);
    }
  }
}
