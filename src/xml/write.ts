import { DataspaceError } from "../common/errors.js";
import { firstNonXmlCharacter, XML_NAMESPACE } from "./names.js";
import type { ChildNode, ElementNode, XmlNode } from "./node.js";
import { displayName, type QName } from "./qname.js";
import { detachedNamespaces } from "./tree.js";

type Bindings = ReadonlyMap<string, string>;

const NO_BINDINGS: Bindings = new Map();
const ESCAPES = new Map([
  ["&", "&amp;"],
  ["<", "&lt;"],
  [">", "&gt;"],
  ['"', "&quot;"],
  ["\t", "&#x9;"],
  ["\n", "&#xA;"],
  ["\r", "&#xD;"],
]);
/** Most values hold nothing to escape or refuse, and one test tells so. */
const NEEDS_CARE = /[^ !#-%'-;=?-\uD7FF]/;

/** Throws `SERE0006` for a character that XML cannot hold. */
export function escapeText(text: string): string {
  return NEEDS_CARE.test(text) ? escape(text, /[&<>\r]/g) : text;
}

/** For a value in double quotes. White space is escaped too, or a parser would turn it into spaces. */
export function escapeAttribute(text: string): string {
  return NEEDS_CARE.test(text) ? escape(text, /[&<>"\t\n\r]/g) : text;
}

function escape(text: string, special: RegExp): string {
  return writable(text).replace(special, (character) => ESCAPES.get(character) ?? character);
}

function writable(text: string): string {
  const character = firstNonXmlCharacter(text);
  if (character) throw new DataspaceError("SERE0006", `XML cannot hold the character ${character}.`);
  return text;
}

/**
 * Writes a node with no declaration and no indent, declaring whatever namespaces its names need.
 * `outer` holds the bindings in scope where the text will be put.
 */
export function writeXml(node: XmlNode, outer: Bindings = NO_BINDINGS): string {
  switch (node.kind) {
    case "document":
      return node.children.map((child) => writeChild(child, outer)).join("");
    case "attribute":
      throw new DataspaceError(
        "SENR0001",
        `The attribute "${displayName(node.name)}" cannot be written outside an element.`,
      );
    case "element":
      return writeElement(node, detachedNamespaces(node), outer);
    default:
      return writeChild(node, outer);
  }
}

function writeChild(node: ChildNode, outer: Bindings): string {
  switch (node.kind) {
    case "element":
      return writeElement(node, node.namespaces, outer);
    case "text":
      return escapeText(node.value);
    case "comment":
      if (/--|-$/.test(node.value)) {
        throw new DataspaceError("SERE0003", 'A comment cannot hold "--" or end with "-".');
      }
      return `<!--${writable(node.value)}-->`;
    case "processing-instruction":
      if (node.value.includes("?>")) {
        throw new DataspaceError("SERE0003", 'A processing instruction cannot hold "?>".');
      }
      return `<?${node.target} ${writable(node.value)}?>`;
  }
}

function writeElement(element: ElementNode, declared: Bindings | undefined, outer: Bindings): string {
  // Most elements have nothing to do with namespaces.
  if (element.name.uri === "" && !declared && element.attributes.length === 0 && !outer.get(""))
    return withContent(`<${element.name.local}`, element.name.local, element, outer);
  const tag = new TagScope(outer, declared);
  const name = tag.elementName(element.name);
  let attributes = "";
  for (const attribute of element.attributes) {
    attributes += ` ${tag.attributeName(attribute.name)}="${escapeAttribute(attribute.value)}"`;
  }

  let start = `<${name}`;
  let scope = outer;
  for (const [prefix, uri] of tag.bindings) {
    if ((outer.get(prefix) ?? "") === uri) continue;
    start += ` xmlns${prefix && ":"}${prefix}="${escapeAttribute(uri)}"`;
    if (scope === outer) scope = new Map([...outer, ...tag.bindings]);
  }
  return withContent(start + attributes, name, element, scope);
}

function withContent(openTag: string, name: string, { children }: ElementNode, scope: Bindings): string {
  let content = "";
  for (const child of children) content += writeChild(child, scope);
  return content === "" ? `${openTag}/>` : `${openTag}>${content}</${name}>`;
}

/** Chooses the prefixes of one start tag. A name's own prefix is kept unless the tag needs it for another use. */
class TagScope {
  /** What the tag declares or relies on. */
  readonly bindings = new Map<string, string>();

  constructor(
    private readonly outer: Bindings,
    declared: Bindings | undefined,
  ) {
    for (const [prefix, uri] of declared ?? NO_BINDINGS) {
      // XML 1.0 can undeclare only the default namespace.
      if (!isReserved(prefix) && (uri !== "" || prefix === "")) this.bindings.set(prefix, uri);
    }
  }

  elementName(name: QName): string {
    if (name.uri !== "") return this.qualify(name, name.prefix ?? "");
    this.bindings.set("", "");
    return name.local;
  }

  attributeName(name: QName): string {
    return name.uri === "" ? name.local : this.qualify(name, name.prefix || undefined);
  }

  private qualify({ uri, local }: QName, wanted: string | undefined): string {
    if (uri === XML_NAMESPACE) return `xml:${local}`;
    const usable = wanted !== undefined && !isReserved(wanted) && (this.bindings.get(wanted) ?? uri) === uri;
    const prefix = usable ? wanted : this.otherPrefix(uri);
    this.bindings.set(prefix, uri);
    return prefix === "" ? local : `${prefix}:${local}`;
  }

  private otherPrefix(uri: string): string {
    const scope = new Map([...this.outer, ...this.bindings]);
    for (const [prefix, bound] of scope) if (prefix !== "" && bound === uri) return prefix;
    let number = 0;
    while (scope.has(`ns${number}`)) number++;
    return `ns${number}`;
  }
}

function isReserved(prefix: string): boolean {
  return prefix === "xml" || prefix === "xmlns";
}
