import { and, exists } from "../algebra/conditions.js";
import { exactFingerprint } from "../algebra/fingerprint.js";
import type { Condition, Relation, Term } from "../algebra/nodes.js";
import { filtered, hasAtMostOneTuple } from "../algebra/relations.js";
import { unlabelled } from "../algebra/terms.js";
import { childrenOf, isTerm, rewrite } from "../algebra/walk.js";

type LookUp = Term & { kind: "aggregate"; argument: Term };

/**
 * Matches tests of a value that is looked up by key, and gives one `exists` over the looked-up row for all of
 * them. That can be a join, or a semi-join where the row is in another source. A test is false for a missing
 * value, just as `exists` is for a missing row.
 */
export function lookUpToExists(relation: Relation): Relation {
  const testsByRow = new Map<string, { row: Relation; tests: Condition[] }>();
  const others = relation.where.filter((condition) => {
    const lookUp = lookUpIn(condition);
    if (!lookUp) return true;
    const test = rewrite(condition, (node) => (node === lookUp ? lookUp.argument : node));
    const key = exactFingerprint(lookUp.relation);
    testsByRow.set(key, { row: lookUp.relation, tests: [...(testsByRow.get(key)?.tests ?? []), test] });
    return false;
  });
  if (testsByRow.size === 0) return relation;
  const probes = [...testsByRow.values()].map(({ row, tests }) => exists(filtered(row, and(...tests))));
  return filtered({ ...relation, where: others }, and(...probes));
}

function lookUpIn(condition: Condition): LookUp | undefined {
  if (condition.kind !== "compare" && condition.kind !== "in" && condition.kind !== "text") return undefined;
  const isLookUp = (term: Term): term is LookUp =>
    term.kind === "aggregate" && term.function === "first" && hasAtMostOneTuple(term.relation);
  const [lookUp, another] = childrenOf(condition).filter(isTerm).map(unlabelled).filter(isLookUp);
  return another ? undefined : lookUp;
}
