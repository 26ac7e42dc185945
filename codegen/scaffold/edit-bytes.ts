import { readFileSync } from "node:fs";
import iconv from "iconv-lite";
import { DataspaceError } from "../../src/common/errors.js";
import type { SourceFile } from "../../src/common/location.js";
import type { Folder } from "../../src/dataspace/files/folder.js";
import { declaredEncoding, evidentEncoding } from "../../src/xml/decode.js";
import { applyEdits, type Edit } from "../import/merge/edits.js";
import type { Workspace } from "../import/project/workspace.js";

export function editService(
  workspace: Workspace,
  folder: Folder,
  source: SourceFile,
  edits: readonly Edit[],
): void {
  const file = folder.nativePath(source.path);
  workspace.writeBytes(file, applyEdits(source.text, edits), editBytes(readFileSync(file), source, edits));
}

/** Edits a file whose decoded text is `source`. Every other byte stays, and new lines end as its first one does. */
function editBytes(bytes: Buffer, source: SourceFile, edits: readonly Edit[]): Buffer {
  const { encoding, written } = storedForm(bytes, source);
  const lineEnd = /\r\n?|\n/.exec(written)?.[0] ?? "\n";
  const edited = applyEdits(
    written,
    edits.map(({ start, end, text }) => ({
      start: writtenOffset(written, start),
      end: writtenOffset(written, end),
      text: text.replaceAll("\n", lineEnd),
    })),
  );
  const result = encode(edited, encoding);
  if (decode(result, encoding) === edited) return result;
  throw unfit(source, `${encoding} cannot hold the new names`);
}

/** The encoding that gives back both the text that the loader read and the very same bytes. */
function storedForm(bytes: Buffer, source: SourceFile): { encoding: string; written: string } {
  for (const encoding of [evidentEncoding(bytes), declaredEncoding(bytes), "UTF-8", "windows-1252"]) {
    if (encoding === undefined || !iconv.encodingExists(encoding)) continue;
    const written = decode(bytes, encoding);
    const text = written.replace(/^\uFEFF/, "").replace(/\r\n?/g, "\n");
    if (text === source.text && encode(written, encoding).equals(bytes)) return { encoding, written };
  }
  throw unfit(source, "it mixes encodings");
}

/** The decoded text has no byte-order mark, and one character for each line end. */
function writtenOffset(written: string, offset: number): number {
  let position = written.startsWith("\uFEFF") ? 1 : 0;
  for (let count = 0; count < offset; count++) position += written.startsWith("\r\n", position) ? 2 : 1;
  return position;
}

function decode(bytes: Buffer, encoding: string): string {
  return iconv.decode(bytes, encoding, { stripBOM: false });
}

function encode(text: string, encoding: string): Buffer {
  return iconv.encode(text, encoding, { addBOM: false });
}

function unfit({ path }: SourceFile, reason: string): DataspaceError {
  return new DataspaceError(
    "BAD_ENCODING",
    `Cannot add to ${path}: ${reason}. Save and declare it as UTF-8.`,
  );
}
