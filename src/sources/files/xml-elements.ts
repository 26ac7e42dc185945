import { SaxesParser, type SaxesTagNS } from "saxes";
import {
  appendAttribute,
  appendChild,
  appendText,
  createAttribute,
  createElement,
  type ElementNode,
} from "../../xml/node.js";
import { nameOf } from "../../xml/parse.js";
import { countLines, faultIn, type OpenedFile } from "./opened-file.js";
import { readText } from "./text-stream.js";

const MAX_DEPTH = 500;

export interface FileElement {
  readonly line: number;
  readonly element: ElementNode;
}

/**
 * The outermost elements that `isRecord` takes, a batch at a time; no other is kept. It sees an element's name and
 * attributes, and the root's depth is 1. Nothing that a DOCTYPE declares is expanded or fetched.
 */
export async function* readElements(
  file: OpenedFile,
  encoding: string,
  isRecord: (start: FileElement, depth: number) => boolean,
): AsyncGenerator<FileElement[]> {
  const parser = new SaxesParser({ xmlns: true });
  const scopes: Readonly<Record<string, string>>[] = [];
  let finished: FileElement[] = [];
  let record: FileElement | undefined;
  let current: ElementNode | undefined;
  let blankLines = 0;
  const line = (): number => parser.line + blankLines;

  parser.on("error", ({ message }) => {
    throw faultIn(
      file,
      line(),
      `The XML is not well-formed: ${message.replace(/^\d+:\d+: /, "").replace(/\.?$/, ".")}`,
    );
  });
  parser.on("opentag", (tag) => {
    if (scopes.push(tag.ns) > MAX_DEPTH)
      throw faultIn(file, line(), `Elements are nested more than ${MAX_DEPTH} deep.`);
    const element = elementOf(tag);
    if (current) appendChild(current, element);
    else if (isRecord({ line: line(), element }, scopes.length)) record = { line: line(), element };
    else return;
    const bindings = (current ? [tag.ns] : scopes).flatMap((scope) => Object.entries(scope));
    if (bindings.length > 0) element.namespaces = new Map(bindings);
    current = element;
  });
  parser.on("closetag", () => {
    scopes.pop();
    if (record && current === record.element) finished.push(record);
    current = current?.parent as ElementNode | undefined;
  });
  for (const event of ["text", "cdata"] as const)
    parser.on(event, (text) => current && appendText(current, text));

  let hasBegun = false;
  for await (const piece of readText(file, encoding)) {
    // Blank lines before an XML declaration are a common slip with only one meaning.
    const text: string = hasBegun ? piece : piece.trimStart();
    blankLines += countLines(piece.slice(0, piece.length - text.length));
    hasBegun ||= text !== "";
    parser.write(text);
    yield finished;
    finished = [];
  }
  parser.close();
}

function elementOf(tag: SaxesTagNS): ElementNode {
  const element = createElement(nameOf(tag));
  for (const attribute of Object.values(tag.attributes)) {
    if (attribute.prefix !== "xmlns" && attribute.name !== "xmlns")
      appendAttribute(element, createAttribute(nameOf(attribute), attribute.value));
  }
  return element;
}
