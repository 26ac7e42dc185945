import type { Operator, Term } from "../algebra/nodes.js";
import { isMissingTerm, keepsText } from "../algebra/terms.js";
import { someNode, type Node } from "../algebra/walk.js";

const MAY_FAIL: ReadonlySet<Operator> = new Set<Operator>(["divide", "idiv", "mod", "cast"]);

/** A source may have to give these up for some columns or values, which would cost the statement all its guesses. */
const MAY_BE_GIVEN_UP: ReadonlySet<Operator> = new Set<Operator>([
  "add-seconds",
  "add-months",
  "seconds-between",
  "fn:translate",
  "fn:replace",
]);

/**
 * Matches an output term that computes something, such as `upper(NAME)`, and says to put it in the statement's select
 * list. A bare column with a default is as cheap in memory. A term that may fail stays in memory too, where it fails
 * one field rather than the whole statement.
 */
export function isWorthSelecting(term: Term): boolean {
  if ("range" in term) return false;
  const mayFail = (node: Node): boolean =>
    node.kind === "operation" &&
    (MAY_FAIL.has(node.operator) || MAY_BE_GIVEN_UP.has(node.operator)) &&
    !isLabel(node);
  return someNode(term, computes) && (term.kind === "aggregate" || !someNode(term, mayFail));
}

function isLabel({ operator, operands, type }: Term & { kind: "operation" }): boolean {
  return operator === "cast" && operands.every((operand) => keepsText(operand.type, type));
}

function computes(node: Node): boolean {
  if (node.kind === "operation") return !isLabel(node);
  return node.kind === "relation" || (node.kind === "case" && !isMissingTerm(node.otherwise));
}
