import { DataspaceError } from "../common/errors.js";
import { isDuration, isNumeric, makeAtomic, xsInteger, type Atomic, type Numeric } from "./atomic.js";
import { typeName, XS } from "./builtin-types.js";
import { brokenFacet } from "./facets.js";
import { atomicText, invalidValue, parseAtomic } from "./lexical.js";
import type { Primitive, SimpleType } from "./schema.js";
import { truncateDecimal, ZERO } from "./values/decimal.js";
import { narrowMoment } from "./values/moment.js";
import { checkFinite, isTruthy, toDecimal, toNumber } from "./values/numeric.js";
import type { Namespaces } from "./values/qname.js";

function convertNumber(number: Numeric, target: Primitive): Atomic["value"] | undefined {
  switch (target) {
    case "boolean":
      return isTruthy(number);
    case "double":
      return toNumber(number);
    case "float":
      return Math.fround(toNumber(number));
    case "decimal":
      return toDecimal(number);
    case "integer":
      return number.primitive === "decimal"
        ? truncateDecimal(number.value)
        : BigInt(Math.trunc(checkFinite(toNumber(number))));
    default:
      return undefined;
  }
}

/** The casting table, less its rows and columns for strings. */
function convert(atomic: Atomic, target: Primitive): Atomic["value"] | undefined {
  if (atomic.primitive === target) return atomic.value;
  if (isNumeric(atomic)) return convertNumber(atomic, target);
  if (atomic.primitive === "boolean") return convert(xsInteger(Number(atomic.value)), target);
  switch (target) {
    case "duration":
      return isDuration(atomic) ? atomic.value : undefined;
    case "yearMonthDuration":
      return isDuration(atomic) ? { months: atomic.value.months, seconds: ZERO } : undefined;
    case "dayTimeDuration":
      return isDuration(atomic) ? { months: 0, seconds: atomic.value.seconds } : undefined;
    case "time":
      return atomic.primitive === "dateTime" ? narrowMoment(atomic.value, target) : undefined;
    case "dateTime":
    case "date":
    case "gYearMonth":
    case "gYear":
    case "gMonthDay":
    case "gDay":
    case "gMonth":
      return atomic.primitive === "dateTime" || atomic.primitive === "date"
        ? narrowMoment(atomic.value, target)
        : undefined;
    case "hexBinary":
    case "base64Binary":
      return atomic.value instanceof Uint8Array ? atomic.value : undefined;
    default:
      return undefined;
  }
}

/** A string becomes a QName only where `namespaces` says what its prefix means. */
export function castAtomic(atomic: Atomic, type: SimpleType, namespaces?: Namespaces): Atomic {
  if (atomic.type === type) return atomic;
  const target = type.primitive;
  if (target === "string" || target === "untypedAtomic")
    return parseAtomic(atomicText(atomic), type, namespaces);
  if (atomic.primitive === "string" || atomic.primitive === "untypedAtomic") {
    if (namespaces || (target !== "QName" && target !== "NOTATION"))
      return parseAtomic(atomic.value, type, namespaces);
  }
  const value = convert(atomic, target);
  if (value === undefined)
    throw new DataspaceError("XPTY0004", `Cannot cast ${typeName(atomic.type)} to ${typeName(type)}.`);
  const result = makeAtomic(target, value, type);
  if (type === XS[target]) return result;
  const text = atomicText(result);
  const objection = brokenFacet(result, text, type);
  if (objection !== undefined) throw invalidValue(text, type, objection);
  return result;
}
