import { sameNode } from "./algebra/fingerprint.js";
import type { Condition, Term } from "./algebra/nodes.js";
import { conjuncts, isMissingTerm, isNumber, isText, unlabelled } from "./algebra/terms.js";
import { hasText } from "./analysis/atomize.js";

/**
 * Finds the term that a field shows unchanged: for `<Id?>{ fn:string($c/ID) }</Id>`, the column `ID`. It looks
 * through an optional element, through the empty string that stands in for a missing value, and through casts to a
 * string or between numbers.
 */
export function shownTerm(labelled: Term): Term {
  const term = unlabelled(labelled);
  if (term.kind === "coalesce") {
    const [inner, fallback] = term.operands;
    return inner && fallback?.kind === "literal" && fallback.value === "" ? shownTerm(inner) : term;
  }
  if (term.kind === "operation") {
    const [inner] = term.operands;
    return term.operator === "cast" && inner && (isText(term.type) || isNumber(inner.type))
      ? shownTerm(inner)
      : term;
  }
  if (term.kind !== "case" || !isMissingTerm(term.otherwise)) return term;
  const shown = shownTerm(term.then);
  // An optional element around several fields is there whenever this one has a value.
  const isShown = (part: Condition): boolean =>
    sameNode(part, hasText(shown)) || (part.kind === "or" && part.operands.some(isShown));
  return conjuncts(term.condition).every(isShown) ? shown : term;
}
