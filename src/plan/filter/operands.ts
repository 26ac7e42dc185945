import Big from "big.js";
import { DataspaceError } from "../../common/errors.js";
import { derivesFrom, typeName, XS } from "../../xsd/builtin-types.js";
import { atomicText, parseAtomic } from "../../xsd/lexical.js";
import { compileRegex } from "../../xsd/regex/regex.js";
import type { Primitive, SimpleType } from "../../xsd/schema.js";
import type { TextTest } from "../selection.js";

/** Checks of what clients compare with, shared by typed filters and FilterXQuery. */

const TEXTUAL = new Set<Primitive>(["string", "anyURI", "untypedAtomic"]);
const NUMERIC = new Set<Primitive>(["integer", "decimal", "float", "double"]);
const ORDERED = new Set<Primitive>([
  ...TEXTUAL,
  ...NUMERIC,
  "boolean",
  "date",
  "time",
  "dateTime",
  "yearMonthDuration",
  "dayTimeDuration",
] as const);

/** The exponent is short, so that writing the number out stays cheap. */
const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d{1,3})?$/;

export function isTextual(type: SimpleType): boolean {
  return TEXTUAL.has(type.primitive) && !type.itemType;
}

export function isNumericType(type: SimpleType): boolean {
  return NUMERIC.has(type.primitive);
}

export function isSortableType(type: SimpleType): boolean {
  return ORDERED.has(type.primitive) && !type.itemType;
}

export function badInput(message: string): DataspaceError {
  return new DataspaceError("BAD_USER_INPUT", message);
}

/** Runs a check of input, and says in its error which part of the request was wrong. */
export function checkInput<T>(where: string, check: () => T): T {
  try {
    return check();
  } catch (error) {
    if (!(error instanceof DataspaceError) || error.code === "LIMIT_EXCEEDED") throw error;
    throw badInput(`${where}: ${error.message}`);
  }
}

/**
 * The type of what a field is compared with. It drops the field's facets, since a value outside them is a fair
 * question whose answer is no, but keeps an integer's width, so that a database can use its index.
 */
export function operandType(type: SimpleType): SimpleType {
  if (TEXTUAL.has(type.primitive)) return XS.string;
  if (derivesFrom(type, XS.int) || derivesFrom(type, XS.unsignedShort)) return XS.int;
  if (derivesFrom(type, XS.long) || derivesFrom(type, XS.unsignedInt)) return XS.long;
  return XS[type.primitive];
}

/** The canonical form of a client's text. Exact numbers may be written with an exponent or a zero fraction. */
export function canonicalText(text: string, type: SimpleType): string {
  if (text.includes("\0")) throw badInput("Text cannot hold the NUL character.");
  if (/\p{Surrogate}/u.test(text)) throw badInput("Text cannot hold half of a surrogate pair.");
  if (type === XS.string) return text;
  const isExact = type.primitive === "integer" || type.primitive === "decimal";
  const plain = isExact && NUMBER.test(text) ? new Big(text.replace(/^\+/, "")).toFixed() : text;
  try {
    return atomicText(parseAtomic(plain, type));
  } catch (error) {
    if (!(error instanceof DataspaceError)) throw error;
    throw badInput(`${JSON.stringify(text)} is not a valid ${typeName(type)}.`);
  }
}

export function patternText(text: string, operator: TextTest): string {
  canonicalText(text, XS.string);
  if (operator === "matches") compileRegex(text);
  if ((operator === "like" || operator === "ilike") && text.replace(/\\./gs, "").includes("\\")) {
    throw badInput("The pattern ends in a backslash that escapes nothing.");
  }
  return text;
}

/** A limit or an offset. */
export function countText(text: string): string {
  const count = canonicalText(text, XS.int);
  if (count.startsWith("-")) throw badInput(`${count} is negative.`);
  return count;
}
