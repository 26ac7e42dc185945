import type { Term } from "../../plan/algebra/nodes.js";
import { isFloating, isNumber, isText } from "../../plan/algebra/terms.js";
import { SpeculationFailed } from "../../plan/statement.js";
import { DataspaceError } from "../../common/errors.js";
import { stringValue, type ElementNode } from "../../xml/node.js";
import { displayName } from "../../xml/qname.js";
import { findAttribute, inScopeNamespaces } from "../../xml/tree.js";
import type { Item, Sequence } from "../../xquery/item.js";
import { atomize } from "../../xquery/operators/atomize.js";
import { serialize } from "../../xquery/serialize.js";
import { isNumeric, type Atomic } from "../../xsd/atomic.js";
import { XS } from "../../xsd/builtin-types.js";
import { castAtomic } from "../../xsd/cast.js";
import { atomicText, parseStored } from "../../xsd/lexical.js";
import { XSI_NAMESPACE, type SimpleType } from "../../xsd/schema.js";
import { isNilled } from "../../xsd/typed-value.js";

/** From items that the evaluator gave to the text of a term. */
export function atomizedText(items: Sequence, { mode, type }: Term & { kind: "atomized" }): string | null {
  const [first] = items;
  if (!first) return null;
  if (mode === "declared") return declaredText(first, type);
  if (mode === "xml")
    return first.kind === "atomic"
      ? atomicText(first)
      : serialize([first.kind === "element" ? withUsedNamespaces(first) : first]);
  const [value, another] = atomize(items);
  if (!value) return null;
  const comparable = another ? undefined : comparableValue(value, type, mode === "generalComparison");
  if (!comparable) throw new SpeculationFailed();
  return atomicText(comparable);
}

/** Which other prefixes are in scope depends on how much of the surrounding tree was built. */
function withUsedNamespaces(element: ElementNode): ElementNode {
  const texts = [...element.attributes, ...element.children].flatMap((node) =>
    node.kind === "element" ? [] : [node.value],
  );
  const isUsed = (prefix: string): boolean =>
    prefix === ""
      ? findAttribute(element, "type", XSI_NAMESPACE) !== undefined
      : texts.some((text) => text.includes(`${prefix}:`));
  return {
    ...element,
    parent: undefined,
    namespaces: new Map([...inScopeNamespaces(element)].filter(([prefix]) => isUsed(prefix))),
    children: element.children.map((child) => (child.kind === "element" ? withUsedNamespaces(child) : child)),
  };
}

function declaredText(item: Item, type: SimpleType): string | null {
  if (item.kind !== "atomic" && isNilled(item)) return null;
  const text = item.kind === "atomic" ? atomicText(item) : stringValue(item);
  if (type === XS.string) return text;
  if (!isText(type) && text.trim() === "") return null;
  try {
    return atomicText(parseStored(text, type));
  } catch (error) {
    if (!(error instanceof DataspaceError) || !("name" in item)) throw error;
    throw new DataspaceError(error.code, `In the ${item.kind} ${displayName(item.name)}: ${error.message}`);
  }
}

/** The comparison may stand behind a guard, so the error is the cautious plan's to raise. */
function castOrNothing(value: Atomic, type: SimpleType): Atomic | undefined {
  try {
    return castAtomic(value, type);
  } catch (error) {
    if (error instanceof DataspaceError) return undefined;
    throw error;
  }
}

/** The value as one of `type`, where comparing that gives what comparing the value itself would. */
function comparableValue(given: Atomic, type: SimpleType, general: boolean): Atomic | undefined {
  const readAs = general && !isText(type) ? (isNumber(type) ? XS.double : type) : XS.string;
  const value = given.primitive === "untypedAtomic" ? castOrNothing(given, readAs) : given;
  if (!value) return undefined;
  if (value.primitive === type.primitive || (isText(value.type) && isText(type))) return value;
  if (!isNumeric(value) || !isNumber(type)) return undefined;
  if (isFloating(type)) return value.primitive === "double" ? undefined : castAtomic(value, type);
  if (type.primitive === "decimal") return value.primitive === "integer" ? value : undefined;
  const isWhole =
    value.primitive === "double" ? Number.isSafeInteger(value.value) : /^-?\d+$/.test(atomicText(value));
  return isWhole && value.primitive !== "float" ? castAtomic(value, type) : undefined;
}
