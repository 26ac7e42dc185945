import { DataspaceError } from "../../common/errors.js";
import { isNumeric, isText } from "../../xsd/atomic.js";
import { typeName } from "../../xsd/builtin-types.js";
import { isTruthy } from "../../xsd/values/numeric.js";
import type { Sequence } from "../item.js";

export function effectiveBooleanValue(sequence: Sequence): boolean {
  const first = sequence[0];
  if (!first) return false;
  if (first.kind !== "atomic") return true;
  if (sequence.length > 1) {
    throw new DataspaceError(
      "FORG0006",
      `A sequence of ${sequence.length} items that starts with a value is neither true nor false.`,
    );
  }
  if (first.primitive === "boolean") return first.value;
  if (isText(first)) return first.value !== "";
  if (isNumeric(first)) return isTruthy(first);
  throw new DataspaceError("FORG0006", `A value of type ${typeName(first.type)} is neither true nor false.`);
}
