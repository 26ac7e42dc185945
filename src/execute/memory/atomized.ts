import type { List, Term } from "../../plan/algebra/nodes.js";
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

/**
 * Turns items into the text of one value, so that it can be a cell or a bind: `<ID>007</ID>` as an integer is "7".
 * For a comparison, it throws `SpeculationFailed` if the items are not one value that compares as the planned type.
 */
export function atomizedText(
  items: Sequence,
  { mode, type, guess }: Term & { kind: "atomized" },
): string | null {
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
  if (!comparable) throw new SpeculationFailed(undefined, { guess });
  return atomicText(comparable);
}

/** Like `atomizedText`, for all the values on one side of `=`. */
export function atomizedTexts(items: Sequence, { type, guess }: List & { kind: "atomizedList" }): string[] {
  return atomize(items).map((value) => {
    const comparable = comparableValue(value, type, true);
    if (!comparable) throw new SpeculationFailed(undefined, { guess });
    return atomicText(comparable);
  });
}

/** A copy with only the prefixes that it uses. The others depend on how much of the tree around it was built. */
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

/** Undefined if the cast fails. XQuery might never reach this comparison, so the error is not raised here. */
function castOrNothing(value: Atomic, type: SimpleType): Atomic | undefined {
  try {
    return castAtomic(value, type);
  } catch (error) {
    if (error instanceof DataspaceError) return undefined;
    throw error;
  }
}

/**
 * Converts the value to `type` if that cannot change how it compares: the decimal 2.0 to the integer 2, but not 2.5.
 * `general` is for `=` rather than `eq`, which reads untyped text as the other side's type.
 */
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
