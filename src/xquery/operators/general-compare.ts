import { isNumeric, isText, type Atomic } from "../../xsd/atomic.js";
import { XS } from "../../xsd/builtin-types.js";
import { castAtomic } from "../../xsd/cast.js";
import { valueCompare, type ValueOperator } from "../../xsd/compare.js";
import type { Sequence } from "../item.js";
import { atomize } from "./atomize.js";

/** An untyped value takes its type from the value that it is compared with. */
function adapt(value: Atomic, other: Atomic): Atomic {
  if (value.primitive !== "untypedAtomic" || (isText(other) && other.primitive !== "anyURI")) return value;
  return castAtomic(value, isNumeric(other) ? XS.double : XS[other.primitive]);
}

/** `=`, `<` and their like, named by the value comparison that they apply to each pair. */
export function generalCompare(operator: ValueOperator, left: Sequence, right: Sequence): boolean {
  const candidates = atomize(right);
  for (const a of atomize(left)) {
    for (const b of candidates) {
      if (valueCompare(operator, adapt(a, b), adapt(b, a))) return true;
    }
  }
  return false;
}
