import { required } from "../../../src/common/errors.js";
import type { SourceFile } from "../../../src/common/location.js";
import type { ElementNode } from "../../../src/xml/node.js";
import { parseXml } from "../../../src/xml/parse.js";
import { childElements } from "../../../src/xml/tree.js";
import type { Span } from "../../../src/xquery/syntax/ast.js";
import type { Part, Section } from "./outline.js";

const MARKUP = /<!--.*?-->|<!\[CDATA\[.*?\]\]>|<\?.*?\?>|<(?:[^>"']|"[^"]*"|'[^']*')*>/gs;
const PREFIX_BINDING = /xmlns:([^\s=]+)\s*=\s*(?:"[^"]*"|'[^']*')/g;

/** A parsed element, with the stretch of text that it covers. */
export class PlacedElement implements Span {
  readonly start: number;
  readonly end: number;

  private constructor(
    private readonly text: string,
    readonly node: ElementNode,
  ) {
    this.start = required(node.offset, "offset");
    this.end = endOfElement(text, this.start);
  }

  static parse(source: SourceFile, { start, end }: Span): PlacedElement {
    const [root] = childElements(parseXml(source, { start, end }));
    return new PlacedElement(source.text, required(root, "root element"));
  }

  children(local?: string): PlacedElement[] {
    return childElements(this.node, local).map((child) => new PlacedElement(this.text, child));
  }

  /** The children that `describe` knows, as parts. */
  section(id: string, describe: (child: ElementNode) => Omit<Part, "pieces"> | undefined): Section {
    const parts = this.children().flatMap((child) => {
      const part = describe(child.node);
      return part ? [{ ...part, pieces: [child] }] : [];
    });
    const indent = /[ \t]*$/.exec(this.text.slice(this.text.lastIndexOf("\n", this.start) + 1, this.start));
    return {
      id,
      parts,
      insertAt: this.start + this.startTag().length,
      separator: `\n${indent?.[0] ?? ""}  `,
    };
  }

  /** The prefixes that the start tag binds, which parts added below it may need. */
  bindings(id: string): Section {
    const tag = this.startTag();
    const parts = [...tag.matchAll(PREFIX_BINDING)].map(({ 0: binding, 1: prefix = "", index }): Part => {
      const start = this.start + index;
      const pieces = [{ start, end: start + binding.length }];
      return { id: `xmlns:${prefix}`, label: undefined, pieces, role: { kind: "binding", prefix } };
    });
    return { id, parts, insertAt: this.start + tag.search(/[\s/>]/), separator: " " };
  }

  private startTag(): string {
    return markupAt(this.text, this.start)[0];
  }
}

function markupAt(text: string, offset: number): RegExpExecArray {
  MARKUP.lastIndex = offset;
  return required(MARKUP.exec(text) ?? undefined, "markup");
}

/** The parser keeps only where an element starts. It has seen that the tags nest, so counting them is enough. */
function endOfElement(text: string, start: number): number {
  let end = start;
  let depth = 0;
  do {
    const { 0: markup, index } = markupAt(text, end);
    end = index + markup.length;
    if (markup.startsWith("</")) depth--;
    else if (!/^<[!?]/.test(markup) && !markup.endsWith("/>")) depth++;
  } while (depth > 0);
  return end;
}
