import type { Term } from "../../../plan/algebra/nodes.js";
import { keepsText } from "../../../plan/algebra/terms.js";

/**
 * A term whose value is known before the statement runs: a literal, or a bind such as a caller's argument.
 * It travels as a parameter, written to suit the column that it meets.
 */
export type Bound = Term & { readonly kind: "literal" | "bind" };

/** Looks through casts that leave the text as it is, such as from integer to decimal. */
export function asBound(term: Term): Bound | undefined {
  if (term.kind === "literal" || term.kind === "bind") return term;
  const [operand] = term.kind === "operation" && term.operator === "cast" ? term.operands : [];
  return operand && keepsText(operand.type, term.type) ? asBound(operand) : undefined;
}
