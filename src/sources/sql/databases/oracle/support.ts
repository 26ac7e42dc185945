import type { Term } from "../../../../plan/algebra/nodes.js";
import { isText, unlabelled } from "../../../../plan/algebra/terms.js";
import type { Node } from "../../../../plan/algebra/walk.js";
import type { Support } from "../../../../plan/statement.js";
import { termsIn } from "../../print/declined.js";
import { formOf } from "../../print/scalar.js";
import { isAscii } from "./character-sets.js";

const LARGE_TYPES = /LOB$|^LONG|XMLTYPE$/i;
const NATIONAL_TYPES = /^N(VAR)?CHAR/i;

/** By the pragma, so that it is known without a connection. */
function hasNativeType(labelled: Term, names: RegExp): boolean {
  const term = unlabelled(labelled);
  return term.kind === "column" && names.test(term.column.nativeType ?? "");
}

function isInexact(node: Node, operands: readonly Term[]): boolean {
  if (node.kind === "missing") return false;
  if (operands.some((term) => hasNativeType(term, LARGE_TYPES))) return true;
  if (operands.some(({ type }) => /^(time|duration)$/.test(formOf(type)))) return true;
  const isNational = operands.some((term) => hasNativeType(term, NATIONAL_TYPES));
  switch (node.kind) {
    case "case":
    case "coalesce":
      // The alternatives must share a character set, and a timestamp among dates may lose its fraction.
      return isNational || node.type.primitive === "dateTime";
    case "text":
      // In UTF-16, `_` matches half a character.
      return isNational && /like/i.test(node.operator);
    case "operation":
      if (node.operator === "fn:string-length") return isNational;
      // Oracle writes 0.5 as .5, and rounds a quotient at its own last digit.
      if (node.operator === "cast") return isText(node.type) && !operands.every(({ type }) => isText(type));
      return /^(divide|idiv|mod)$/.test(node.operator);
    default:
      return false;
  }
}

/** A bound text may have a character that the database lacks. A `VARCHAR2` then equals none, but others may. */
function dependsOnCharacterSet(node: Node, operands: readonly Term[]): boolean {
  const isEquality = node.kind === "same" || (node.kind === "compare" && node.operator === "eq");
  if (isEquality && !operands.some((term) => hasNativeType(term, NATIONAL_TYPES))) return false;
  return operands.some(
    (term) =>
      isText(term.type) &&
      (term.kind === "literal" ? !isAscii(term.value ?? "") : isEquality && term.kind === "bind"),
  );
}

/** What the names in `declines` are too coarse for. */
export function judge(node: Node): Support {
  const operands = node.kind === "table" || node.kind === "slice" ? [] : termsIn(node);
  if (isInexact(node, operands)) return "never";
  return dependsOnCharacterSet(node, operands) ? "usually" : "always";
}
