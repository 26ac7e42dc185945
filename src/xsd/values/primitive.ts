import Big from "big.js";
import { DataspaceError } from "../../common/errors.js";
import { makeAtomic, type Atomic } from "../atomic.js";
import type { Primitive, SimpleType } from "../schema.js";
import { parseBase64, parseHex } from "./binary.js";
import { parseDuration } from "./duration.js";
import { parseFloating } from "./floating.js";
import { parseMoment } from "./moment-text.js";
import { parseQName, type Namespaces } from "./qname.js";
import { collapseWhiteSpace, replaceWhiteSpace } from "./text.js";

/** More digits than any database holds. Converting far more would block the process. */
const MAX_NUMBER_LENGTH = 150_000;
const ANY_LENGTH = new Set<Primitive>(["untypedAtomic", "string", "anyURI", "hexBinary", "base64Binary"]);

const INTEGER = /^[+-]?\d+$/;
const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)$/;
const BOOLEANS = new Map([
  ["true", true],
  ["1", true],
  ["false", false],
  ["0", false],
]);

/** Applies the type's `whiteSpace` facet. */
export function normalizeLexical(text: string, type: SimpleType): string {
  if (type.itemType || (type.primitive !== "string" && type.primitive !== "untypedAtomic"))
    return collapseWhiteSpace(text);
  for (let step: SimpleType | undefined = type; step; step = step.base) {
    if (step.facets.whiteSpace === "collapse") return collapseWhiteSpace(text);
    if (step.facets.whiteSpace === "replace") return replaceWhiteSpace(text);
  }
  return text;
}

function parseValue(
  text: string,
  primitive: Primitive,
  namespaces: Namespaces | undefined,
): Atomic["value"] | undefined {
  switch (primitive) {
    case "untypedAtomic":
    case "string":
    case "anyURI":
      return text;
    case "integer":
      return INTEGER.test(text) ? BigInt(text) : undefined;
    case "decimal":
      return DECIMAL.test(text) ? new Big(text.startsWith("+") ? text.slice(1) : text) : undefined;
    case "double":
      return parseFloating(text);
    case "float": {
      const value = parseFloating(text);
      return value === undefined ? undefined : Math.fround(value);
    }
    case "boolean":
      return BOOLEANS.get(text);
    case "duration":
    case "yearMonthDuration":
    case "dayTimeDuration":
      return parseDuration(text, primitive);
    case "hexBinary":
      return parseHex(text);
    case "base64Binary":
      return parseBase64(text);
    case "QName":
    case "NOTATION":
      return parseQName(text, namespaces);
    default:
      return parseMoment(text, primitive);
  }
}

/** Reads normalized text as the type's primitive, and labels it with the type without checking facets. */
export function parsePrimitive(text: string, type: SimpleType, namespaces?: Namespaces): Atomic | undefined {
  if (text.length > MAX_NUMBER_LENGTH && !ANY_LENGTH.has(type.primitive)) {
    throw new DataspaceError(
      "LIMIT_EXCEEDED",
      `A text of ${text.length} characters is too long to read as xs:${type.primitive}.`,
    );
  }
  const value = parseValue(text, type.primitive, namespaces);
  return value === undefined ? undefined : makeAtomic(type.primitive, value, type);
}
