import { isJsonObject, jsonKey, jsonNumber, tryParseJson, type Json } from "../../common/exact-json.js";
import {
  partsOfTest,
  unpackOperand,
  type ArrayTest,
  type DocumentTest,
  type JsonOperand,
  type JsonTest,
} from "../../plan/json-test.js";
import { compareCodePoints } from "../../xsd/compare.js";
import { ANY_JSON, itemKey, itemTypeNamed } from "../../xsd/json-content.js";
import { memoizeLast } from "./memoize-last.js";

const isScalar = (value: Json): boolean => !Array.isArray(value) && !isJsonObject(value);

/** A negative position counts from the end. */
function childAt(value: Json | undefined, step: string): Json | undefined {
  if (Array.isArray(value)) return /^[ \t-\r]*[-+]?\d+$/.test(step) ? value.at(Number(step)) : undefined;
  return isJsonObject(value) && Object.hasOwn(value, step) ? value[step] : undefined;
}

function includes(whole: Json | undefined, part: Json): boolean {
  if (Array.isArray(part))
    return Array.isArray(whole) && part.every((wanted) => whole.some((item) => includes(item, wanted)));
  if (!isJsonObject(part)) return whole !== undefined && isScalar(whole) && jsonKey(whole) === jsonKey(part);
  return (
    isJsonObject(whole) &&
    Object.entries(part).every(([key, wanted]) => includes(childAt(whole, key), wanted))
  );
}

/** Only at the top does an array contain a bare scalar. */
function contains(whole: Json, part: Json): boolean {
  return includes(whole, Array.isArray(whole) && isScalar(part) ? [part] : part);
}

/** NaN where the two have no order. */
function order(a: Json, b: Json): number {
  if (typeof a === "string" && typeof b === "string") return compareCodePoints(a, b);
  const [left, right] = [jsonNumber(a), jsonNumber(b)];
  return left && right ? left.cmp(right) : NaN;
}

const DOCUMENT_TESTS: Readonly<Record<DocumentTest, (found: Json, given: Json) => boolean>> = {
  eq: (found, given) => jsonKey(found) === jsonKey(given),
  ne: (found, given) => jsonKey(found) !== jsonKey(given),
  lt: (found, given) => order(found, given) < 0,
  le: (found, given) => order(found, given) <= 0,
  gt: (found, given) => order(found, given) > 0,
  ge: (found, given) => order(found, given) >= 0,
  contains,
  containedIn: (found, given) => contains(given, found),
  hasKey: (found, key) => (isJsonObject(found) ? Object.hasOwn(found, key as string) : contains(found, key)),
  hasValue: (found) => found !== null,
};

/** Dimensions count only for equality, and only there does a null item equal another. */
function arrayTest(test: ArrayTest, { value, item = ANY_JSON }: JsonOperand): (found: Json[]) => boolean {
  const type = itemTypeNamed(item);
  const whole = itemKey(value, type);
  if (test === "eq" || test === "ne") return (found) => (itemKey(found, type) === whole) === (test === "eq");
  const keysOf = (items: Json[]): string[] =>
    items.flatMap((each) => (type && Array.isArray(each) ? keysOf(each) : itemKey(each, type)));
  const given = new Set(keysOf(value as Json[]));
  const isGiven = (key: string): boolean => given.has(key);
  if (test === "contains") return (found) => new Set(keysOf(found).filter(isGiven)).size === given.size;
  return (found) => (test === "overlaps" ? keysOf(found).some(isGiven) : keysOf(found).every(isGiven));
}

/** A text that is no JSON passes no test. */
export function jsonTester(test: JsonTest): (text: string, operand: string) => boolean {
  const [family, name] = partsOfTest(test);
  const prepare = memoizeLast((packed: string): ((found: Json) => boolean) => {
    const operand = unpackOperand(packed);
    if (family === "array") {
      const holds = arrayTest(name, operand);
      return (found) => Array.isArray(found) && holds(found);
    }
    return (document) => {
      const found = (operand.path ?? []).reduce<Json | undefined>(childAt, document);
      return found !== undefined && DOCUMENT_TESTS[name](found, operand.value);
    };
  });
  return (text, operand) => {
    const found = tryParseJson(text);
    return found !== undefined && prepare(operand)(found);
  };
}
