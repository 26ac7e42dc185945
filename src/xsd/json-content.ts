import { jsonKey, tryParseJson, unquoted, type Json } from "../common/exact-json.js";
import { DataspaceError } from "../common/errors.js";
import { builtinType, XS } from "./builtin-types.js";
import { equalityKey } from "./compare.js";
import { parseStored } from "./lexical.js";
import { XS_NAMESPACE, type SimpleType } from "./schema.js";

/**
 * A restriction of `xs:string` can say that its text is JSON, by the attribute `content` of this namespace: `any`, or
 * for an array the type of its items, as in `int[]` or `any[]`. To XQuery and SOAP the value is a string all the same.
 */
export const JSON_NAMESPACE = "urn:dataspace-gateway:json";
export const ANY_JSON = "any";

/** The `content` of the type, or of one that it restricts. */
export function jsonContentOf(type: SimpleType | undefined): string | undefined {
  return type?.primitive === "string" ? (type.facets.json ?? jsonContentOf(type.base)) : undefined;
}

/** `int` for `int[]`. Undefined where the content is no array. */
export function itemNameOf(content: string | undefined): string | undefined {
  return content?.endsWith("[]") ? content.slice(0, -2) : undefined;
}

/** Undefined for items that are JSON themselves. A name that XML Schema lacks, such as `uuid`, is of strings. */
export function itemTypeNamed(local: string): SimpleType | undefined {
  if (local === ANY_JSON) return undefined;
  const type = builtinType({ uri: XS_NAMESPACE, local });
  return type?.kind === "simple" ? type : XS.string;
}

/** A text that is equal for equal items. */
export function itemKey(item: Json, type: SimpleType | undefined): string {
  if (!type || item === null) return jsonKey(item);
  if (Array.isArray(item)) return `[${item.map((each) => itemKey(each, type)).join()}]`;
  try {
    return JSON.stringify(equalityKey(parseStored(unquoted(item), type)));
  } catch (error) {
    if (error instanceof DataspaceError) return `?${jsonKey(item)}`;
    throw error;
  }
}

/** Whether two texts of a type with JSON content are one value. */
export function sameJson(a: string, b: string, type: SimpleType): boolean {
  if (a === b) return true;
  const name = itemNameOf(jsonContentOf(type));
  const itemType = name === undefined ? undefined : itemTypeNamed(name);
  const [left, right] = [tryParseJson(a), tryParseJson(b)];
  return left !== undefined && right !== undefined && itemKey(left, itemType) === itemKey(right, itemType);
}
