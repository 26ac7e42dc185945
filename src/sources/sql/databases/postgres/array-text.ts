import { RawJson, stringifyJson, tryParseJson, unquoted, type Json } from "../../../../common/exact-json.js";
import { itemTypeNamed } from "../../../../xsd/json-content.js";
import type { SimpleType } from "../../../../xsd/schema.js";

/** PostgreSQL's own text for arrays, `{a,"b c",NULL}`, and the way between it and JSON. */

export function arrayText(values: readonly (string | null)[] = []): string {
  return `{${values.map(arrayElement).join()}}`;
}

function arrayElement(value: string | null): string {
  if (value === null) return "NULL";
  return `"${value.includes('"') || value.includes("\\") ? value.replace(/["\\]/g, "\\$&") : value}"`;
}

/** Leaves alone a text that is no JSON array. An inner array is a further dimension, unless the items are JSON. */
export function arrayTextFromJson(text: string, holdsJson: boolean): string {
  const write = (value: Json): string => {
    if (value === null) return arrayElement(value);
    if (holdsJson) return arrayElement(stringifyJson(value));
    return Array.isArray(value) ? `{${value.map(write).join()}}` : arrayElement(unquoted(value));
  };
  const items = tryParseJson(text);
  return Array.isArray(items) ? `{${items.map(write).join()}}` : text;
}

const BOUNDS = /^(\[-?\d+:-?\d+\])+=/;
const ELEMENT = /"((?:[^"\\]|\\.)*)"|[^{},]+|[{}]/gs;
const NUMBER = /^-?\d[\d.e+-]*$/;

/** As `to_jsonb` gives it. */
function jsonItem(text: string, type: SimpleType | undefined): Json {
  switch (type?.primitive) {
    case undefined:
      return tryParseJson(text) ?? (text === "null" ? null : text);
    case "boolean":
      return text === "t";
    case "integer":
    case "decimal":
    case "float":
    case "double":
      return NUMBER.test(text) ? new RawJson(text) : text;
    case "dateTime":
    case "time":
      return text.replace(" ", "T").replace(/[-+]\d\d$/, "$&:00");
    default:
      return text;
  }
}

/** Leaves alone a text that is no array. `itemName` names the type of its items. */
export function jsonFromArrayText(text: string, itemName: string): string {
  const elements = text.replace(BOUNDS, "");
  if (!elements.startsWith("{")) return text;
  const type = itemTypeNamed(itemName);
  return elements.replace(ELEMENT, (token, quoted: string | undefined) => {
    if (token === "{" || token === "}") return token === "{" ? "[" : "]";
    return token === "NULL"
      ? "null"
      : stringifyJson(jsonItem(quoted?.replace(/\\(.)/gs, "$1") ?? token, type));
  });
}
