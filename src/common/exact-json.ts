import { randomUUID } from "node:crypto";
import Big from "big.js";
import { DataspaceError } from "./errors.js";

/** JSON whose numbers keep their digits. `JSON.parse` would round `12345678901234567890`, and shorten `1.50`. */

export type Json = null | boolean | number | string | RawJson | Json[] | { [key: string]: Json };

/** Starts the strings that stand in for raw JSON while the engine's own parser or writer is at work. */
const STAND_IN = randomUUID();
const WRITTEN_STAND_IN = new RegExp(`"${STAND_IN}(\\d+)"`, "g");
/** Walking much more than this would overflow the stack. */
const MAX_DEPTH = 500;
const TOKEN = /\\.|["[\]{}]|-?\d[\d.eE+-]*/g;

/** What `stringifyJson` has met, while it runs. */
let rawTexts: string[] | undefined;

/** JSON text that is written as it stands. In what `parseJson` gives, it is always a number. */
export class RawJson {
  constructor(readonly text: string) {}

  /** A plain `JSON.stringify` gets a string in place of a number that it would round. */
  toJSON(): unknown {
    if (rawTexts) return STAND_IN + (rawTexts.push(this.text) - 1);
    const value: unknown = JSON.parse(this.text);
    const isRounded = typeof value === "number" && !(Number.isFinite(value) && new Big(this.text).eq(value));
    return isRounded ? this.text : value;
  }
}

export function stringifyJson(value: unknown, indent?: number): string {
  const texts: string[] = (rawTexts = []);
  try {
    const json = JSON.stringify(value, null, indent);
    return texts.length === 0
      ? json
      : json.replace(WRITTEN_STAND_IN, (_, index) => texts[Number(index)] ?? "");
  } finally {
    rawTexts = undefined;
  }
}

/** Valid JSON with a stand-in for each number that JavaScript would write in another way. */
function withStandIns(text: string): string {
  let inString = false;
  let depth = 0;
  return text.replace(TOKEN, (token) => {
    if (token === '"') inString = !inString;
    else if (inString) return token;
    else if (token === "]" || token === "}") depth--;
    else if (token !== "[" && token !== "{")
      return String(Number(token)) === token ? token : `"${STAND_IN}${token}"`;
    else if (++depth > MAX_DEPTH)
      throw new DataspaceError("FORG0001", `The JSON is nested more than ${MAX_DEPTH} deep.`);
    return token;
  });
}

/** Undefined for a text that is no JSON. */
export function tryParseJson(text: string): Json | undefined {
  let plain: Json;
  try {
    plain = JSON.parse(text) as Json;
  } catch {
    return undefined;
  }
  const marked = withStandIns(text);
  if (marked === text) return plain;
  return JSON.parse(marked, (_, value: unknown) =>
    typeof value === "string" && value.startsWith(STAND_IN)
      ? new RawJson(value.slice(STAND_IN.length))
      : value,
  ) as Json;
}

export function parseJson(text: string): Json {
  const value = tryParseJson(text);
  if (value === undefined) throw new DataspaceError("FORG0001", "The value is not JSON.");
  return value;
}

export function isJsonObject(value: unknown): value is Record<string, Json> {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof RawJson);
}

export function jsonNumber(value: Json): Big | undefined {
  return typeof value === "number"
    ? new Big(value)
    : value instanceof RawJson
      ? new Big(value.text)
      : undefined;
}

/** A string's own text, and any other value's JSON. */
export function unquoted(value: Json): string {
  return typeof value === "string" ? value : stringifyJson(value);
}

/** A text that is equal for equal values, whatever the order of their keys and the spelling of their numbers. */
export function jsonKey(value: Json): string {
  if (Array.isArray(value)) return `[${value.map(jsonKey).join()}]`;
  if (!isJsonObject(value)) return jsonNumber(value)?.toString() ?? JSON.stringify(value);
  const members = Object.entries(value).map(([key, child]) => `${JSON.stringify(key)}:${jsonKey(child)}`);
  return `{${members.sort().join()}}`;
}
