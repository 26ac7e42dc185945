import { DataspaceError } from "../../common/errors.js";
import { parseJson, RawJson, stringifyJson, unquoted } from "../../common/exact-json.js";
import { normalFormOf } from "../../dataspace/services/normal-forms.js";
import { canonicalText, isNumericType, operandType } from "../../plan/filter/operands.js";
import { XS } from "../../xsd/builtin-types.js";
import { itemNameOf, itemTypeNamed, jsonContentOf } from "../../xsd/json-content.js";
import type { Primitive, SimpleType } from "../../xsd/schema.js";
import { momentText, parseMoment } from "../../xsd/values/moment-text.js";
import { inTimezone } from "../../xsd/values/moment.js";
import type { AtomicLeaf, JsonLeaf, Leaf, ScalarName, Shape } from "./api.js";

const SCALAR_NAMES: Partial<Record<Primitive, ScalarName>> = {
  boolean: "Boolean",
  integer: "BigInt",
  decimal: "Decimal",
  float: "Float",
  double: "Float",
  date: "Date",
  time: "Time",
  dateTime: "DateTime",
  duration: "Duration",
  yearMonthDuration: "Duration",
  dayTimeDuration: "Duration",
};

export function scalarLeaf(type: SimpleType): AtomicLeaf {
  const name = operandType(type) === XS.int ? "Int" : (SCALAR_NAMES[type.primitive] ?? "String");
  return { kind: "scalar", name, type };
}

/** Undefined unless the type says that its text is JSON. */
export function jsonLeaf(type: SimpleType): JsonLeaf | undefined {
  const content = jsonContentOf(type);
  const name = itemNameOf(content);
  if (name === undefined) return content === undefined ? undefined : { kind: "json", type };
  const itemType = itemTypeNamed(name);
  return { kind: "array", item: itemType ? scalarLeaf(itemType) : { kind: "json", type }, type };
}

export function isJsonLeaf(shape: Shape): shape is JsonLeaf {
  return shape.kind === "json" || shape.kind === "array";
}

/** An item as its array's JSON holds it. A moment is put in UTC, since a column without zones would drop another. */
function inputItem({ item, type: arrayType }: JsonLeaf & { kind: "array" }, value: unknown): unknown {
  if (item.kind !== "scalar" || value === null || value === undefined) return value ?? null;
  const type = operandType(item.type);
  const text = canonicalText(inputText(item, value), type);
  if (type === XS.boolean || isNumericType(type)) return new RawJson(text);
  if (type !== XS.dateTime && type !== XS.time)
    return normalFormOf(itemNameOf(jsonContentOf(arrayType)))?.(text) ?? text;
  const moment = parseMoment(text, type.primitive as "time");
  return moment?.timezone ? momentText(inTimezone(moment, 0), type.primitive as "time") : text;
}

function outputItems(item: Leaf, text: string): unknown[] {
  const items = parseJson(text);
  if (!Array.isArray(items)) throw new DataspaceError("FORG0001", "The value is not an array.");
  if (item.kind === "json") return items;
  if (items.some(Array.isArray))
    throw new DataspaceError("FORG0001", "A list cannot represent an array of several dimensions.");
  return items.map((each) => (each === null ? null : tokenValue(item, unquoted(each))));
}

/** The XSD text of a value that GraphQL has coerced. It is not yet checked against the leaf's type. */
export function inputText(leaf: Leaf, value: unknown): string {
  if (isJsonLeaf(leaf)) {
    const json = leaf.kind === "json" ? value : (value as unknown[]).map((item) => inputItem(leaf, item));
    // XML cannot hold these two.
    return stringifyJson(json).replace(
      /[\ufffe\uffff]/g,
      (character) => `\\u${character.charCodeAt(0).toString(16)}`,
    );
  }
  if (leaf.kind === "tokens") return (value as unknown[]).map((item) => inputText(leaf.item, item)).join(" ");
  const text = String(value);
  if (leaf.kind === "scalar") return leaf.normalForm?.(text) ?? text;
  return leaf.kind === "enum" ? (leaf.valuesByName.get(text) ?? text) : text;
}

/** The JSON value of a cell's text. What GraphQL cannot carry is an error, never a nearby value. */
export function outputValue(leaf: Leaf, text: string): unknown {
  switch (leaf.kind) {
    case "xml":
      return text;
    case "enum":
      return leaf.namesByValue.get(text) ?? refuse(text, leaf.name);
    case "json":
      // A view builds an empty element where its column has no value.
      return text === "" ? null : parseJson(text);
    case "array":
      return text === "" ? null : outputItems(leaf.item, text);
    case "tokens":
      return (text.match(/[^ \t\r\n]+/g) ?? []).map((token) => tokenValue(leaf.item, token));
    case "scalar":
      return scalarValue(leaf.name, text);
  }
}

function scalarValue(name: ScalarName, text: string): unknown {
  if (name === "Boolean") return text === "true" || (text === "false" ? false : refuse(text, name));
  if (name !== "Int" && name !== "Float") return text;
  const number = Number(text);
  const fits = name === "Int" ? (number | 0) === number : Number.isFinite(number);
  return fits ? number : refuse(text, name);
}

function tokenValue(leaf: Leaf, token: string): unknown {
  if (leaf.kind !== "scalar" || leaf.name === "String") return outputValue(leaf, token);
  try {
    return scalarValue(leaf.name, canonicalText(token, operandType(leaf.type)));
  } catch {
    return refuse(token, leaf.name);
  }
}

function refuse(text: string, typeName: string): never {
  throw new DataspaceError("FORG0001", `${typeName} cannot represent the value ${JSON.stringify(text)}.`);
}

/** For values that were read, which stored data may hold in spite of the facets. */
export function withoutFacets(shape: Shape): Shape {
  return shape.kind === "scalar" ? { ...shape, type: operandType(shape.type) } : shape;
}
