import { append } from "../../src/common/append.js";
import { DataspaceError } from "../../src/common/errors.js";
import { isWhitespace } from "../../src/xml/names.js";
import { stringValue, type AttributeNode, type ElementNode } from "../../src/xml/node.js";
import { nameKey } from "../../src/xml/qname.js";
import { childElements, resolveQName } from "../../src/xml/tree.js";
import { namedInstanceType } from "../../src/xsd/annotate.js";
import { isMoment } from "../../src/xsd/atomic.js";
import { XS } from "../../src/xsd/builtin-types.js";
import { compareCodePoints, equalityKey } from "../../src/xsd/compare.js";
import { attributeMember, elementMember, simpleTypeOf } from "../../src/xsd/members.js";
import { hasNil } from "../../src/xsd/nil.js";
import { XSI_NAMESPACE, type SchemaSet, type SchemaType, type SimpleType } from "../../src/xsd/schema.js";
import { typedValue } from "../../src/xsd/typed-value.js";
import type { Envelope } from "./envelope.js";
import type { PathPatterns } from "./path-pattern.js";
import type { Target } from "./saved-requests.js";

/** An element, attribute or piece of mixed text, without what is only spelling. */
export interface Part {
  /** Such as `Order`, `@id` or `text()`. */
  readonly step: string;
  readonly uri: string;
  readonly value: Value;
  /** Attributes by name, then content in its order. */
  readonly children: readonly Part[];
  /** Whether its place among those of its name is waived. */
  readonly isUnordered: boolean;
  /** The same for parts that mean the same. */
  readonly id: number;
}

export interface Value {
  readonly key: string;
  /** As written. Nil has none. */
  readonly text: string | undefined;
}

export interface Waivers {
  readonly ignored: PathPatterns;
  readonly unordered: PathPatterns;
}

const NIL: Value = { key: "nil", text: undefined };
const NO_TEXT = literal("");

function literal(text: string): Value {
  return { key: `=${text}`, text };
}

/** Reads the responses to one request. Ids can be compared among the parts of one reader. */
export class MeaningReader {
  private readonly ids = new Map<string, number>();
  private readonly schemas: SchemaSet;

  constructor(
    private readonly target: Target,
    private readonly waivers: Waivers,
  ) {
    this.schemas = target.operation.mapped.function.service.module.schemas;
  }

  /** Headers in other namespaces than the map's are the server's own business. */
  response({ headers, body }: Envelope): Part {
    const own = headers.filter(({ name }) => name.uri === this.target.map.targetNamespace);
    const wrappers = [...own, ...body].flatMap((wrapper) => this.element(wrapper, undefined, ""));
    return this.part("", "", NO_TEXT, wrappers, false);
  }

  private element(node: ElementNode, declared: SchemaType | undefined, parentPath: string): Part[] {
    const { local, uri } = node.name;
    const path = `${parentPath}/${local}`;
    if (this.waivers.ignored.matches(path)) return [];
    const type = namedInstanceType(node, this.schemas) ?? declared;
    const isWrapper = parentPath === "";
    const simple = type && simpleTypeOf(type);
    const isMixed = type?.kind === "complex" && type.mixed && type !== XS.anyType;
    const holdsElements =
      childElements(node).length > 0 ||
      (isWrapper ? isWhitespace(stringValue(node)) : type?.kind === "complex" && !type.mixed && !simple);
    const content = holdsElements
      ? contentOf(node).flatMap((child) => {
          if (typeof child !== "string")
            return this.element(
              child,
              isWrapper ? this.resultType(child) : this.childType(type, child),
              path,
            );
          return !isMixed && isWhitespace(child) ? [] : this.part("text()", "", literal(child), [], false);
        })
      : [];
    const written = holdsElements ? NO_TEXT : valueOf(node, simple);
    const value = hasNil(node)
      ? written.text?.trim()
        ? { ...written, key: `nil${written.key}` }
        : NIL
      : written;
    const attributes = node.attributes
      .toSorted((a, b) => compareCodePoints(nameKey(a.name), nameKey(b.name)))
      .flatMap((attribute) => this.attribute(attribute, node, type, declared, path));
    return [this.part(local, uri, value, [...attributes, ...content], this.waivers.unordered.matches(path))];
  }

  private attribute(
    node: AttributeNode,
    owner: ElementNode,
    type: SchemaType | undefined,
    declared: SchemaType | undefined,
    ownerPath: string,
  ): Part[] {
    const { local, uri } = node.name;
    if (this.waivers.ignored.matches(`${ownerPath}/@${local}`)) return [];
    if (uri !== XSI_NAMESPACE)
      return [
        this.part(`@${local}`, uri, valueOf(node, type && attributeMember(type, node.name)?.type), [], false),
      ];
    // Nil is the element's value, and schema locations are hints. Naming the declared type adds nothing.
    if (local !== "type" || (declared && namedInstanceType(owner, this.schemas) === declared)) return [];
    const name = resolveQName(owner, node.value);
    return [this.part("@xsi:type", uri, literal(name ? nameKey(name) : node.value), [], false)];
  }

  private resultType(node: ElementNode): SchemaType | undefined {
    const { item } = this.target.operation.returns;
    if (item.kind === "atomic") return item.type;
    const isDeclared = "element" in item && item.element.name.local === node.name.local;
    return isDeclared ? item.element.type : this.childType(undefined, node);
  }

  private childType(parent: SchemaType | undefined, { name }: ElementNode): SchemaType | undefined {
    return ((parent && elementMember(parent, name)?.element) ?? this.schemas.element(name))?.type;
  }

  private part(
    step: string,
    uri: string,
    value: Value,
    children: readonly Part[],
    isUnordered: boolean,
  ): Part {
    // The members of a list whose order is waived fill its places in the order of their ids.
    const lists = new Map<string, number[]>();
    for (const child of children) if (child.isUnordered) append(lists, child.step, child.id);
    for (const ids of lists.values()) ids.sort((a, b) => a - b);
    const key = JSON.stringify([
      step,
      uri,
      value.key,
      children.map((child) => lists.get(child.step)?.pop() ?? child.id),
    ]);
    const id = this.ids.get(key) ?? this.ids.size;
    this.ids.set(key, id);
    return { step, uri, value, children, isUnordered, id };
  }
}

/** Elements and the texts between them. A comment does not divide a text. */
function contentOf({ children }: ElementNode): (ElementNode | string)[] {
  const content: (ElementNode | string)[] = [];
  for (const child of children) {
    const last = content.at(-1);
    if (child.kind === "element") content.push(child);
    else if (child.kind === "text" && typeof last === "string")
      content[content.length - 1] = last + child.value;
    else if (child.kind === "text") content.push(child.value);
  }
  return content;
}

/** A text that has no type, or is no value of it, equals only itself. */
function valueOf(node: ElementNode | AttributeNode, type: SimpleType | undefined): Value {
  const text = stringValue(node);
  if (!type || text === "") return literal(text);
  try {
    // A clock reading without a zone is no instant, so it equals none.
    const keys = typedValue({ ...node, type }).map(
      (atomic) =>
        equalityKey(atomic) + (isMoment(atomic) && atomic.value.timezone === undefined ? " local" : ""),
    );
    return keys.length === 0 ? NO_TEXT : { key: JSON.stringify(keys), text };
  } catch (error) {
    if (error instanceof DataspaceError) return literal(text);
    throw error;
  }
}
