import { DataspaceError } from "../../common/errors.js";
import type { Column, DataFile } from "../../dataspace/model/table.js";
import { stringValue, type ElementNode } from "../../xml/node.js";
import { nameKey, sameName } from "../../xml/qname.js";
import { childElements } from "../../xml/tree.js";
import { atomicText, parseStored } from "../../xsd/lexical.js";
import { schemaTypeOf } from "../../xsd/typed-value.js";
import { validateElement } from "../../xsd/validate.js";
import { dropBlankValues } from "./blank-values.js";
import type { RowReader } from "./delimited-rows.js";
import { faultIn, type OpenedFile } from "./opened-file.js";
import { detectEncoding } from "./text-stream.js";
import { readElements, type FileElement } from "./xml-elements.js";

/** The file's records, validated and typed: its root, or else the elements of that name below it. */
export async function* readXmlRecords(
  file: OpenedFile,
  encoding: string,
  { element: declaration, schemas }: DataFile,
): AsyncGenerator<FileElement[]> {
  const wanted = declaration.name;
  let count = 0;
  let other: FileElement | undefined;
  const isRecord = (start: FileElement, depth: number): boolean => {
    const { name } = start.element;
    // Below the root, a near miss is left for validation to refuse, so that no record is passed over.
    if (sameName(name, wanted) || (depth > 1 && name.local.toLowerCase() === wanted.local.toLowerCase()))
      return ++count > 0;
    if (depth > 1) other ??= start;
    return false;
  };
  const typed = ({ line, element }: FileElement): FileElement => {
    try {
      return {
        line,
        element: dropIndentation(
          validateElement(dropBlankValues(element, declaration.type), declaration, {
            schemas,
            anyOrder: true,
            blankContent: true,
          }),
        ),
      };
    } catch (error) {
      throw error instanceof DataspaceError ? faultIn(file, line, error.message) : error;
    }
  };
  for await (const batch of readElements(file, encoding, isRecord)) yield batch.map(typed);
  if (count === 0 && other)
    throw faultIn(
      file,
      other.line,
      `The file has no element "${nameKey(wanted)}", but has "${nameKey(other.element.name)}".`,
    );
}

function dropIndentation(element: ElementNode): ElementNode {
  const type = schemaTypeOf(element);
  const children = childElements(element);
  if (type?.kind === "complex" && !type.mixed && type.members.every(({ kind }) => kind !== "text")) {
    element.children.length = 0;
    for (const child of children) element.children.push(child);
  }
  children.forEach(dropIndentation);
  return element;
}

/** For records that hold only simple elements. */
export async function xmlReader(
  opened: OpenedFile,
  described: DataFile,
  columns: readonly Column[],
): Promise<RowReader> {
  const encoding = await detectEncoding(opened);
  const cellsOf = (element: ElementNode): (string | null)[] => {
    const children = childElements(element);
    return columns.map(({ member, type }) => {
      const child = children.find(({ name }) => sameName(name, member.name));
      return child ? atomicText(parseStored(stringValue(child), type)) : null;
    });
  };
  return async function* (file) {
    for await (const batch of readXmlRecords(file, encoding, described))
      yield batch.map(({ line, element }) => ({ line, cells: cellsOf(element) }));
  };
}
