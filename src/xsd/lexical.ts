import { DataspaceError } from "../common/errors.js";
import { displayName } from "../xml/qname.js";
import type { Atomic } from "./atomic.js";
import { typeName } from "./builtin-types.js";
import { brokenFacet } from "./facets.js";
import type { SimpleType } from "./schema.js";
import { base64Text, hexText } from "./values/binary.js";
import { decimalText } from "./values/decimal.js";
import { durationText } from "./values/duration.js";
import { floatingText, shortestFloat } from "./values/floating.js";
import { momentText } from "./values/moment-text.js";
import { normalizeLexical, parsePrimitive } from "./values/primitive.js";
import type { Namespaces } from "./values/qname.js";
import { quote, splitOnWhiteSpace } from "./values/text.js";

/** Why a text is no value of a type; `""` when the type's name says it all. */
type Objection = string;

export function invalidValue(text: string, type: SimpleType, objection: Objection = ""): DataspaceError {
  return new DataspaceError(
    "FORG0001",
    `${quote(text)} is not a valid ${typeName(type)}${objection && `: ${objection}`}.`,
  );
}

function readMember(
  text: string,
  members: readonly SimpleType[],
  namespaces: Namespaces | undefined,
): Atomic | undefined {
  for (const member of members) {
    const value = read(text, member, namespaces);
    if (typeof value !== "string") return value;
  }
  return undefined;
}

function read(text: string, type: SimpleType, namespaces: Namespaces | undefined): Atomic | Objection {
  const { itemType, memberTypes } = type;
  const lexical = normalizeLexical(text, type);
  const value = memberTypes
    ? readMember(text, memberTypes, namespaces)
    : parsePrimitive(lexical, type, namespaces);
  if (!value) return memberTypes ? `it must be one of the types ${memberTypes.map(typeName).join(", ")}` : "";
  if (itemType) {
    const bad = splitOnWhiteSpace(lexical).find(
      (item) => typeof read(item, itemType, namespaces) === "string",
    );
    if (bad !== undefined) return `its item ${quote(bad)} is not a valid ${typeName(itemType)}`;
  }
  return brokenFacet(value, memberTypes ? normalizeLexical(text, value.type) : lexical, type) ?? value;
}

/**
 * Checks every facet. A union gives the value of its first member that fits. A list stays one untyped
 * value of the list type; `typedValue` splits it.
 */
export function parseAtomic(text: string, type: SimpleType, namespaces?: Namespaces): Atomic {
  const value = read(text, type, namespaces);
  if (typeof value === "string") throw invalidValue(text, type, value);
  return value;
}

/** For data that a source already holds, which must stay readable when it breaks a facet. */
export function parseStored(text: string, type: SimpleType, namespaces?: Namespaces): Atomic {
  if (type.memberTypes) return parseAtomic(text, type, namespaces);
  const value = parsePrimitive(normalizeLexical(text, type), type, namespaces);
  if (!value) throw invalidValue(text, type);
  return value;
}

/** The value cast to `xs:string`. */
export function atomicText(atomic: Atomic): string {
  switch (atomic.primitive) {
    case "untypedAtomic":
    case "string":
    case "anyURI":
      return atomic.value;
    case "integer":
    case "boolean":
      return String(atomic.value);
    case "decimal":
      return decimalText(atomic.value);
    case "double":
      return floatingText(atomic.value);
    case "float":
      return floatingText(shortestFloat(atomic.value));
    case "duration":
    case "yearMonthDuration":
    case "dayTimeDuration":
      return durationText(atomic.value, atomic.primitive);
    case "hexBinary":
      return hexText(atomic.value);
    case "base64Binary":
      return base64Text(atomic.value);
    case "QName":
    case "NOTATION":
      return displayName(atomic.value);
    default:
      return momentText(atomic.value, atomic.primitive);
  }
}
