import Big from "big.js";
import { DataspaceError } from "../../common/errors.js";
import { isPlainObject } from "../../common/plain-object.js";
import { parseXml } from "../../xml/parse.js";
import { displayName, nameKey } from "../../xml/qname.js";
import { childElements, copyNode } from "../../xml/tree.js";
import type { Item, Sequence } from "../../xquery/item.js";
import type { LinkedModule } from "../../xquery/library.js";
import type { SequenceType } from "../../xquery/syntax/ast.js";
import { annotate } from "../../xsd/annotate.js";
import { makeAtomic, xsBoolean, xsDouble, xsInteger, type Atomic } from "../../xsd/atomic.js";
import { typeName, XS } from "../../xsd/builtin-types.js";
import { castAtomic } from "../../xsd/cast.js";
import { atomicText, parseAtomic } from "../../xsd/lexical.js";
import { simpleTypeOf } from "../../xsd/members.js";
import type { SimpleType } from "../../xsd/schema.js";
import { validateElement } from "../../xsd/validate.js";
import type { DataFunction } from "../model/data-service.js";
import type { DataType } from "../model/data-type.js";
import { dataType } from "../services/resolve-type.js";
import { plainToElement } from "./plain-elements.js";

/** What a program may pass as a variable or an argument. An earlier result passes its `items`. */
export type ExternalValue =
  | string
  | number
  | bigint
  | boolean
  | Date
  | Uint8Array
  | null
  | undefined
  | Item
  | { readonly items: Sequence }
  /** An element, in the form that `toValues` gives. */
  | { readonly [name: string]: ExternalValue }
  | readonly ExternalValue[];

const NODE_KINDS = new Set<unknown>([
  "document",
  "element",
  "attribute",
  "text",
  "comment",
  "processing-instruction",
]);
const NODE_TESTS = new Set(["element", "schema-element", "changed-element", "document-node", "node"]);

/**
 * Values for a query's external variables, by `nameKey`. A name is given as the query spells it, or as
 * `{uri}local`. Text for a variable with no declared type gets the type `textType`.
 */
export function bindVariables(
  module: LinkedModule,
  values: ReadonlyMap<string, ExternalValue>,
  textType: SimpleType = XS.string,
): Map<string, Sequence> {
  const bound = new Map<string, Sequence>();
  for (const { name, type, value } of module.syntax.variables) {
    if (value) continue;
    const spellings = [displayName(name), `$${displayName(name)}`, nameKey(name)];
    const given = spellings.find((spelling) => values.has(spelling));
    if (given === undefined) continue;
    const target = {
      what: `$${displayName(name)}`,
      declared: type,
      type: dataType(type, module.schemas),
      textType,
    };
    bound.set(nameKey(name), toSequence(values.get(given), target));
  }
  return bound;
}

export function bindArguments(
  { name, parameters, declaration }: DataFunction,
  values: readonly ExternalValue[],
): Sequence[] {
  return parameters.map(({ name: parameter, type }, index) =>
    toSequence(values[index], {
      what: `$${parameter} of ${name.local}()`,
      declared: declaration.parameters[index]?.type,
      type,
    }),
  );
}

export interface Target {
  /** The variable or parameter, for messages. */
  readonly what: string;
  readonly declared: SequenceType | undefined;
  readonly type: DataType;
  readonly textType?: SimpleType;
}

/** Text is read as the declared type: as XML where that is a node. */
export function toSequence(value: ExternalValue, target: Target): Sequence {
  try {
    const items = toItems(value, target);
    if (items.length === 0 && !target.type.optional)
      throw new DataspaceError("XPTY0004", "A value is required.");
    if (items.length > 1 && !target.type.many) {
      throw new DataspaceError("XPTY0004", `One value is expected, and ${items.length} were given.`);
    }
    return items;
  } catch (error) {
    if (!(error instanceof DataspaceError)) throw error;
    throw new DataspaceError(error.code, `${target.what}: ${error.message}`);
  }
}

function toItems(value: ExternalValue, target: Target): Sequence {
  if (value === null || value === undefined) return [];
  if (isList(value)) return value.flatMap((member) => toItems(member, target));
  if (isItem(value)) return [value];
  if (isResult(value)) return value.items;
  const { item } = target.type;
  if (
    item.kind === "element" &&
    (isPlainObject(value) || (typeof value !== "string" && simpleTypeOf(item.element.type)))
  )
    return [validateElement(plainToElement(value, item.element, textOf), item.element)];
  const kind = target.declared?.item.kind ?? "";
  if (typeof value === "string" && NODE_TESTS.has(kind)) {
    const document = parseXml({ path: target.what, text: value }, { refuseDoctype: true });
    if (kind === "document-node") return [document];
    return childElements(document).map((root) =>
      "element" in item ? annotate(copyNode(root), item.element) : copyNode(root),
    );
  }
  const type = item.kind === "atomic" && item.type !== XS.anyAtomicType ? item.type : undefined;
  if (typeof value === "string") return [parseAtomic(value, type ?? target.textType ?? XS.string)];
  return [type ? convert(naturalAtomic(value), type) : naturalAtomic(value)];
}

function isList(value: ExternalValue): value is readonly ExternalValue[] {
  return Array.isArray(value);
}

function isItem(value: unknown): value is Item {
  if (!isPlainObject(value)) return false;
  return value.kind === "atomic" ? "primitive" in value : NODE_KINDS.has(value.kind) && "parent" in value;
}

/** An element may have a member `items` too. */
function isResult(value: unknown): value is { readonly items: Sequence } {
  if (!isPlainObject(value) || !Array.isArray(value.items)) return false;
  return value.items.length > 0 ? value.items.every(isItem) : "toXml" in value;
}

export function textOf(value: unknown, type: SimpleType): string {
  if (typeof value === "string") return value;
  if (isPlainObject(value) || Array.isArray(value))
    throw new DataspaceError("XPTY0004", "Expected a single value.");
  return atomicText(
    type.primitive === "untypedAtomic" ? naturalAtomic(value) : convert(naturalAtomic(value), type),
  );
}

function naturalAtomic(value: unknown): Atomic {
  if (typeof value === "boolean") return xsBoolean(value);
  if (typeof value === "bigint") return xsInteger(value);
  if (typeof value === "number") return Number.isSafeInteger(value) ? xsInteger(value) : xsDouble(value);
  if (value instanceof Uint8Array) return makeAtomic("hexBinary", value);
  if (value instanceof Date && !Number.isNaN(value.getTime()))
    return parseAtomic(value.toISOString(), XS.dateTime);
  throw new DataspaceError(
    "BAD_USER_INPUT",
    "Pass text, a number, a bigint, a boolean, a valid Date, bytes, null, a result, an object for a declared element, or an array of these.",
  );
}

/** Unlike a cast, this never drops digits. */
function convert(atomic: Atomic, type: SimpleType): Atomic {
  const isTextual = type.primitive === "string" || type.primitive === "untypedAtomic";
  if (!isTextual && (atomic.primitive === "boolean") !== (type.primitive === "boolean"))
    throw new DataspaceError("XPTY0004", `${atomicText(atomic)} is no ${typeName(type)}.`);
  if (atomic.primitive === "double" && (type.primitive === "integer" || type.primitive === "decimal")) {
    if (Math.abs(atomic.value) > Number.MAX_SAFE_INTEGER) {
      throw new DataspaceError(
        "BAD_USER_INPUT",
        `${atomic.value} may have been rounded. Pass it as text or a bigint.`,
      );
    }
    return parseAtomic(
      Number.isNaN(atomic.value) ? atomicText(atomic) : new Big(atomic.value).toFixed(),
      type,
    );
  }
  return castAtomic(atomic, type);
}
