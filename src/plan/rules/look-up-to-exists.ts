import { and, exists } from "../algebra/conditions.js";
import { mayFail } from "../algebra/failure.js";
import { exactFingerprint } from "../algebra/fingerprint.js";
import type { Condition, Relation, Term } from "../algebra/nodes.js";
import { filtered, hasAtMostOneTuple } from "../algebra/relations.js";
import { unlabelled } from "../algebra/terms.js";
import { childrenOf, isTerm, rewrite } from "../algebra/walk.js";

type LookUp = Term & { kind: "aggregate"; argument: Term };

/** A looked-up row, with all the tests on it. */
interface Probe {
  readonly row: Relation;
  readonly tests: Condition[];
}

/**
 * Matches tests of values that are looked up by key, and produces one `exists` for each looked-up row. That can be a
 * join, or a semi-join where the row is in another source. It is valid because a test is false for a missing value,
 * just as `exists` is for a missing row.
 *
 *     CUSTOMER()[ID eq $o/CID]/STATE eq "CA"
 *     exists(CUSTOMER()[ID eq $o/CID and STATE eq "CA"])
 */
export function lookUpToExists(relation: Relation): Relation {
  const probes = new Map<string, Probe>();
  const parts = relation.where.flatMap((condition): (Condition | Probe)[] => {
    const lookUp = lookUpIn(condition);
    if (!lookUp) return [condition];
    const test = rewrite(condition, (node) => (node === lookUp ? lookUp.argument : node));
    const key = exactFingerprint(lookUp.relation);
    // A test that may fail stays behind the conditions before it.
    const earlier = mayFail(test) ? undefined : probes.get(key);
    earlier?.tests.push(test);
    if (earlier) return [];
    const probe = { row: lookUp.relation, tests: [test] };
    probes.set(key, probe);
    return [probe];
  });
  if (probes.size === 0) return relation;
  const where = parts.map((part) => ("row" in part ? exists(filtered(part.row, and(...part.tests))) : part));
  return filtered({ ...relation, where: [] }, and(...where));
}

function lookUpIn(condition: Condition): LookUp | undefined {
  if (condition.kind !== "compare" && condition.kind !== "in" && condition.kind !== "text") return undefined;
  const isLookUp = (term: Term): term is LookUp =>
    term.kind === "aggregate" && term.function === "first" && hasAtMostOneTuple(term.relation);
  const [lookUp, another] = childrenOf(condition).filter(isTerm).map(unlabelled).filter(isLookUp);
  return another ? undefined : lookUp;
}
