import { SaxesParser, type SaxesTagNS } from "saxes";
import { DataspaceError } from "../common/errors.js";
import { locate, type SourceFile } from "../common/location.js";
import {
  appendAttribute,
  appendChild,
  appendText,
  createAttribute,
  createElement,
  type DocumentNode,
  type ElementNode,
  type ParentNode,
} from "./node.js";
import { displayName, type QName } from "./qname.js";

export interface ParseOptions {
  /** The slice of the text that holds the document. Offsets still count from the start of the text. */
  readonly start?: number;
  readonly end?: number;
  /** Prefixes that need no declaration. They are in scope on the root element. */
  readonly namespaces?: ReadonlyMap<string, string>;
  readonly maxDepth?: number;
  /** Otherwise a DOCTYPE is skipped. Either way nothing that it declares is expanded or fetched. */
  readonly refuseDoctype?: boolean;
}

const DEFAULT_MAX_DEPTH = 500;
const MALFORMED = "MALFORMED_XML";
const ATTRIBUTE = /([^\s=]+)\s*=\s*(?:"[^"]*"|'[^']*')/g;
const BARE_AMPERSAND = /<!--[^]*|<!\[CDATA\[[^]*|<[?!][^]*|&(?![^\s&<>;"']+;)/;

/** Throws a positioned `MALFORMED_XML`, or `LIMIT_EXCEEDED` for elements nested too deeply. */
export function parseXml(source: SourceFile, options: ParseOptions = {}): DocumentNode {
  return new TreeParser(source, options).parse();
}

class TreeParser extends SaxesParser<{ xmlns: true; resolvePrefix: (prefix: string) => string | undefined }> {
  private readonly input: string;
  private readonly base: number;
  private readonly document: DocumentNode;
  private current: ParentNode;
  private lastClosed: ElementNode | undefined;
  private depth = 0;
  /** The offset after the last markup that was read whole. */
  private settled: number;

  constructor(
    private readonly source: SourceFile,
    private readonly options: ParseOptions,
  ) {
    super({ xmlns: true, resolvePrefix: (prefix) => options.namespaces?.get(prefix) });
    const slice = source.text.slice(options.start, options.end);
    // Blank lines before an XML declaration are a common slip with only one meaning.
    this.input = slice.trimStart();
    this.base = (options.start ?? 0) + slice.length - this.input.length;
    this.settled = this.base;
    this.document = { kind: "document", parent: undefined, children: [], offset: this.base };
    this.current = this.document;
  }

  parse(): DocumentNode {
    if (this.input !== "" && !this.input.startsWith("<")) {
      const opening = JSON.stringify(this.input.slice(0, 20));
      throw this.errorAt(this.base, `The text is not XML: it starts with ${opening}.`);
    }
    this.on("opentag", (tag) => this.openElement(tag));
    this.on("closetag", () => this.closeElement());
    this.on("text", (text) => this.addText(text));
    this.on("cdata", (text) => this.addText(text));
    this.on("comment", (value) => {
      appendChild(this.current, { kind: "comment", parent: undefined, value });
      this.settled = this.offset();
    });
    this.on("processinginstruction", ({ target, body }) => {
      appendChild(this.current, { kind: "processing-instruction", parent: undefined, target, value: body });
      this.settled = this.offset();
    });
    this.on("doctype", () => {
      if (!this.options.refuseDoctype) return;
      throw this.errorAt(
        this.source.text.indexOf("<!DOCTYPE", this.settled),
        "A DOCTYPE is not allowed here.",
      );
    });
    this.write(this.input).close();
    return this.document;
  }

  /** saxes calls this for every fault. The commonest ones are moved to their cause, and name it. */
  override makeError(fault: string): Error {
    const { text } = this.source;
    const offset = this.offset();
    const ampersand = BARE_AMPERSAND.exec(text.slice(this.settled, offset));
    if (ampersand?.[0] === "&" && /entity|unclosed|unexpected end|root element/.test(fault)) {
      return this.errorAt(this.settled + ampersand.index, 'A literal "&" must be written as "&amp;".');
    }
    if (fault.startsWith("undefined entity")) {
      const start = text.lastIndexOf("&", offset - 1);
      const advice = "Entities of a DOCTYPE are never expanded: write the text or a character reference.";
      return this.errorAt(start, `The entity "${text.slice(start, offset)}" is not predefined. ${advice}`);
    }
    if (fault.startsWith("unexpected close tag") && this.lastClosed) {
      const start = text.lastIndexOf("<", offset - 1);
      const { line } = locate(this.source, this.lastClosed.offset ?? 0);
      const expected = `"</${displayName(this.lastClosed.name)}>" for the element on line ${line}`;
      return this.errorAt(start, `Expected ${expected}, but found "${text.slice(start, offset)}".`);
    }
    if (fault.startsWith("unclosed tag") && this.current.kind === "element") {
      const message = `The element "${displayName(this.current.name)}" is never closed.`;
      return this.errorAt(this.current.offset ?? offset, message);
    }
    const message = `The XML is not well-formed: ${fault.replace(/\.?$/, ".")}`;
    return this.errorAt(Math.max(this.base, offset - 1), message);
  }

  private offset(): number {
    return this.base + Math.min(this.position, this.input.length);
  }

  private errorAt(offset: number, message: string, code = MALFORMED): DataspaceError {
    return new DataspaceError(code, message, { location: locate(this.source, offset) });
  }

  private openElement(tag: SaxesTagNS): void {
    const { text } = this.source;
    this.settled = this.offset();
    const element = createElement(nameOf(tag));
    element.offset = text.lastIndexOf("<", this.settled - 1);

    const maxDepth = this.options.maxDepth ?? DEFAULT_MAX_DEPTH;
    if (++this.depth > maxDepth) {
      throw this.errorAt(element.offset, `Elements are nested more than ${maxDepth} deep.`, "LIMIT_EXCEEDED");
    }

    const predeclared = this.depth === 1 ? this.options.namespaces : undefined;
    let namespaces = predeclared && new Map(predeclared);
    // saxes gives no positions for attributes, but it gives them in the order of the text.
    ATTRIBUTE.lastIndex = element.offset + tag.name.length + 1;
    for (const parsed of Object.values(tag.attributes)) {
      const offset = ATTRIBUTE.exec(text)?.index ?? element.offset;
      if (parsed.prefix === "xmlns" || parsed.name === "xmlns") {
        (namespaces ??= new Map()).set(parsed.prefix === "" ? "" : parsed.local, parsed.value.trim());
      } else {
        const attribute = createAttribute(nameOf(parsed), parsed.value);
        attribute.offset = offset;
        appendAttribute(element, attribute);
      }
    }
    element.namespaces = namespaces;
    appendChild(this.current, element);
    this.current = element;
  }

  private closeElement(): void {
    if (this.current.kind === "element") this.lastClosed = this.current;
    this.current = this.current.parent ?? this.document;
    this.depth--;
    this.settled = this.offset();
  }

  private addText(text: string): void {
    if (this.depth > 0) appendText(this.current, text);
    this.settled = this.offset() - 1;
  }
}

export function nameOf({ uri, local, prefix }: { uri: string; local: string; prefix: string }): QName {
  return prefix === "" ? { uri, local } : { uri, local, prefix };
}
