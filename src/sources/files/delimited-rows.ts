import { DataspaceError } from "../../common/errors.js";
import type { Column } from "../../dataspace/model/table.js";
import type { SourceRow } from "../source.js";
import { findLayout, readLaidOut, type Layout } from "./layout.js";
import { faultIn, type OpenedFile } from "./opened-file.js";
import type { Conventions } from "./spellings.js";
import { findConventions, valueReader } from "./values.js";

export interface FileRow {
  readonly line: number;
  /** One for each column. */
  readonly cells: SourceRow;
}

/** Reads one state of a file, as often as asked. */
export type RowReader = (file: OpenedFile) => AsyncGenerator<FileRow[]>;

export async function delimitedReader(opened: OpenedFile, columns: readonly Column[]): Promise<RowReader> {
  const layout = await findLayout(opened, columns);
  const types = columns.map(({ type }) => type);
  const conventions = await findConventions(opened, layout, types);
  return async function* (file) {
    const readers = columns.map((column, index) =>
      cellReader(file, column, layout.positions[index] ?? index, layout, conventions),
    );
    for await (const batch of readLaidOut(file, layout))
      yield batch.map(({ line, fields }) => ({ line, cells: readers.map((read) => read(fields, line)) }));
  };
}

function cellReader(
  file: OpenedFile,
  { name, type, member }: Column,
  position: number,
  layout: Layout,
  conventions: Conventions,
): (fields: readonly string[], line: number) => string | null {
  const read = valueReader(type, conventions, layout);
  const isText = type.primitive === "string" || type.primitive === "untypedAtomic";
  const nulls = new Set(file.format.nullValues);
  return (fields, line) => {
    const text = fields[position] ?? "";
    if ((isText ? text : text.trim()) === "" || (nulls.size > 0 && nulls.has(text))) {
      if (member.optional) return null;
      if (!isText || text !== "")
        throw faultIn(file, line, `The column "${name}" has no value, and its schema requires one.`);
    }
    try {
      return read(text);
    } catch (error) {
      throw error instanceof DataspaceError
        ? faultIn(file, line, `In the column "${name}", ${error.message}`)
        : error;
    }
  };
}
