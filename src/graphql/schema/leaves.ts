import { DataspaceError } from "../../common/errors.js";
import { canonicalText, operandType } from "../../plan/filter/operands.js";
import { XS } from "../../xsd/builtin-types.js";
import type { Primitive, SimpleType } from "../../xsd/schema.js";
import type { AtomicLeaf, Leaf, ScalarName, Shape } from "./api.js";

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

/** The XSD text of a value that GraphQL has coerced. It is not yet checked against the leaf's type. */
export function inputText(leaf: Leaf, value: unknown): string {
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
