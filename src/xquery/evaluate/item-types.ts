import { DataspaceError } from "../../common/errors.js";
import type { AttributeNode, ElementNode } from "../../xml/node.js";
import { displayName, sameName, type QName } from "../../xml/qname.js";
import { builtinType, derivesFrom, typeName, XS } from "../../xsd/builtin-types.js";
import type { SchemaType, SimpleType } from "../../xsd/schema.js";
import { isNilled, schemaTypeOf } from "../../xsd/typed-value.js";
import { changeSetOf } from "../change-set.js";
import type { Item, Sequence } from "../item.js";
import type { LinkedModule } from "../library.js";
import type { ItemType, SequenceType } from "../syntax/ast.js";

export type ItemTest = (item: Item) => boolean;
export type Occurrence = SequenceType["occurrence"];

export function findType(name: QName, module: LinkedModule): SchemaType | undefined {
  return builtinType(name) ?? module.schemas.type(name);
}

export function atomicType(name: QName, module: LinkedModule): SimpleType {
  const type = findType(name, module);
  if (type?.kind === "simple") return type;
  throw new DataspaceError("XPST0051", `${displayName(name)} is not an atomic type.`);
}

export function compileItemTest(type: ItemType, module: LinkedModule): ItemTest {
  switch (type.kind) {
    case "item":
      return () => true;
    case "changed-element":
      return (item) =>
        item.kind === "element" && sameName(item.name, type.name) && changeSetOf(item) !== undefined;
    case "empty":
      return () => false;
    case "atomic":
      return atomicTest(atomicType(type.name, module));
    case "node":
      return (item) => item.kind !== "atomic";
    case "text":
    case "comment":
      return (item) => item.kind === type.kind;
    case "processing-instruction":
      return (item) => item.kind === type.kind && (type.target === undefined || item.target === type.target);
    case "document-node":
      return documentTest(type.element && compileItemTest(type.element, module));
    // By name alone: the dialect's services return constructed elements as `schema-element(N)`.
    case "schema-element":
      return (item) => item.kind === "element" && sameName(item.name, type.name);
    case "schema-attribute":
      return (item) => item.kind === "attribute" && sameName(item.name, type.name);
    case "element": {
      const matches = nameAndTypeTest(type.name, type.typeName, module);
      const allowsNil = type.nillable || !type.typeName;
      return (item) => item.kind === "element" && matches(item) && (allowsNil || !isNilled(item));
    }
    case "attribute": {
      const matches = nameAndTypeTest(type.name, type.typeName, module);
      return (item) => item.kind === "attribute" && matches(item);
    }
  }
}

export function atomicTest(type: SimpleType): ItemTest {
  if (type === XS.anyAtomicType) return (item) => item.kind === "atomic";
  return (item) => item.kind === "atomic" && derivesFrom(item.type, type);
}

function documentTest(rootTest: ItemTest | undefined): ItemTest {
  return (item) => {
    if (item.kind !== "document") return false;
    if (!rootTest) return true;
    const content = item.children.filter((child) => child.kind === "element" || child.kind === "text");
    return content.length === 1 && content.every(rootTest);
  };
}

function nameAndTypeTest(
  name: QName | undefined,
  annotation: QName | undefined,
  module: LinkedModule,
): (node: ElementNode | AttributeNode) => boolean {
  const type = annotation && findType(annotation, module);
  if (annotation && !type) throw new DataspaceError("XPST0008", `Unknown type ${displayName(annotation)}.`);
  return (node) =>
    (!name || sameName(node.name, name)) &&
    (!type ||
      derivesFrom(schemaTypeOf(node) ?? (node.kind === "element" ? XS.untyped : XS.untypedAtomic), type));
}

export function allowsLength(occurrence: Occurrence, length: number): boolean {
  if (length === 1 || occurrence === "*") return true;
  return occurrence === (length === 0 ? "?" : "+");
}

export function compileSequenceTest(type: SequenceType, module: LinkedModule): (value: Sequence) => boolean {
  const test = compileItemTest(type.item, module);
  return (value) => allowsLength(type.occurrence, value.length) && value.every(test);
}

/** The type as it was written. */
export function describeType(type: SequenceType, module: LinkedModule): string {
  return module.syntax.source.text.slice(type.start, type.end);
}

export function describeItem(item: Item): string {
  if (item.kind === "atomic") return typeName(item.type);
  if (item.kind === "element" || item.kind === "attribute") return `${item.kind}(${displayName(item.name)})`;
  return item.kind === "document" ? "document-node()" : `${item.kind}()`;
}

/** For messages: the first item that fails `test`, else the length, which must be what is wrong. */
export function describeMismatch(value: Sequence, test: ItemTest): string {
  const wrong = value.find((item) => !test(item));
  if (wrong) return describeItem(wrong);
  return value.length === 0 ? "an empty sequence" : `a sequence of ${value.length} items`;
}
