import { asPartOf } from "../algebra/alike.js";
import { and, exists, FALSE, isFalse, not, or } from "../algebra/conditions.js";
import { mayFail } from "../algebra/failure.js";
import { exactFingerprint } from "../algebra/fingerprint.js";
import type { Condition, Relation, Term } from "../algebra/nodes.js";
import { boundBy, freeRanges, refersOnlyTo, refersTo, withFreshRanges } from "../algebra/ranges.js";
import { filtered, hasAtMostOneTuple, join } from "../algebra/relations.js";
import { substitute } from "../algebra/substitute.js";
import { cast, guarded, missingTerm, unlabelled } from "../algebra/terms.js";
import {
  childrenOf,
  isCondition,
  isTerm,
  isUnstable,
  needsSteps,
  rewrite,
  someNode,
  type Node,
} from "../algebra/walk.js";
import { mayGuess, type Guessing } from "../guesses.js";

type LookUp = Term & { kind: "aggregate"; argument: Term };

/** A looked-up row, with the tests on it. */
interface Probe {
  readonly row: Relation;
  readonly tests: Condition[];
}

/**
 * Matches tests of values that are looked up, and produces one `exists` for each looked-up row. That can be a join, or
 * a semi-join where the row is in another source. It is valid if the test is false without the row, as `exists` is.
 *
 *     upper-case(CUSTOMER()[ID eq $o/CID]/STATE) eq "CA"
 *     exists(CUSTOMER()[ID eq $o/CID and upper-case(STATE) eq "CA"])
 *
 * A view's `<State>` is empty without the row, so there that depends on the request: `"" eq $1` is guessed to be false.
 */
export function lookUpToExists(relation: Relation, guessing: Guessing): Relation {
  if (!someNode(relation, isLookUp)) return relation;
  const where = rewriteAll(relation.where.map(withoutSlicesOfOne), guessing, relation.from.length > 1);
  return filtered({ ...relation, where: [], order: relation.order.map(withoutSlicesOfOne) }, where);
}

/** In a join, a later range may be the guard of a test that can fail, and inside `exists` its failure would not wait. */
function rewriteAll(conditions: readonly Condition[], guessing: Guessing, isJoin = false): Condition {
  const probes = new Map<string, Probe>();
  const parts = conditions.flatMap((condition): (Condition | Probe)[] => {
    if (isJoin && mayFail(condition)) return [condition];
    const row = lookUpIn(condition)?.relation;
    const without = row && falseWithout(row, condition, guessing);
    if (!row || !without) return [rewriteOperands(condition, guessing)];
    const test = onRow(row, condition, true);
    // That some row passes only narrows the search for those whose first row does.
    if (!hasAtMostOneTuple(row))
      return mayFail(test) ? [condition] : [without, { row, tests: [test] }, condition];
    const key = exactFingerprint(row);
    // A test that may fail stays behind the conditions before it.
    const earlier = mayFail(test) ? undefined : probes.get(key);
    earlier?.tests.push(test);
    if (earlier) return [without];
    const probe = { row, tests: [test] };
    probes.set(key, probe);
    return [without, probe];
  });
  return and(...parts.map((part) => ("row" in part ? probing(part, guessing) : part)));
}

function rewriteOperands(condition: Condition, guessing: Guessing): Condition {
  const rewritten = (operand: Condition): Condition => rewriteAll([operand], guessing);
  if (condition.kind === "and") return rewriteAll(condition.operands, guessing);
  if (condition.kind === "or") return or(...condition.operands.map(rewritten));
  if (condition.kind === "not") return not(rewritten(condition.operand));
  const isOpen = condition.kind === "exists" && someNode(condition, isLookUp) && !isSealed(condition);
  return isOpen ? probing({ row: condition.relation, tests: [] }, guessing) : condition;
}

/** Where one look-up leads to another, their rows are joined, so that one equality ties them to the outside. */
function probing({ row, tests }: Probe, guessing: Guessing): Condition {
  const relation = filtered({ ...row, where: [] }, rewriteAll([...row.where, ...tests], guessing));
  const own = boundBy(row.from);
  const inner = relation.where.find(
    (part) =>
      part.kind === "exists" && refersTo(part, own) && !refersOnlyTo(part, own) && !row.where.includes(part),
  );
  if (inner?.kind !== "exists" || mayFail(inner)) return exists(relation);
  const others = relation.where.filter((part) => part !== inner);
  const first = withFreshRanges(inner).relation;
  const isJoinable = [...first.from, ...row.from].every(({ kind }) => kind === "table");
  return exists(isJoinable ? join(first, { ...relation, where: others }) : relation);
}

/** What must hold for the condition to be false where the row is not found. Undefined if it may well be true there. */
function falseWithout(row: Relation, condition: Condition, guessing: Guessing): Condition | undefined {
  const rest = onRow(row, condition, false);
  if (isFalse(rest)) return not(rest);
  // What reads no row is tested even if the source gives none.
  const isKnownBefore = freeRanges(rest).size === 0 && !needsSteps(rest) && !mayFail(rest);
  return isKnownBefore && isUnlikely(rest) && mayGuess(guessing, "found")
    ? { kind: "assumed", operand: not(rest), guess: "found" }
    : undefined;
}

function isUnlikely(condition: Condition): boolean {
  if (condition.kind === "and") return condition.operands.some(isUnlikely);
  if (condition.kind === "or") return condition.operands.every(isUnlikely);
  if (condition.kind !== "compare") return condition.kind === "in" || condition.kind === "text";
  const isLeast = condition.left.kind === "literal" && condition.left.value === "";
  return (
    condition.operator === "eq" || (isLeast && (condition.operator === "gt" || condition.operator === "ge"))
  );
}

/** The condition as it reads on the looked-up row, or else where there is none. */
function onRow(row: Relation, condition: Condition, isFound: boolean): Condition {
  const key = exactFingerprint(row);
  const isUnique = hasAtMostOneTuple(row);
  return substitute(condition, (node) => {
    if (isLookUp(node) && exactFingerprint(node.relation) === key)
      return isFound ? cast(node.argument, node.type) : missingTerm(node.type);
    const part = isUnique && (node.kind === "exists" || isLookUp(node)) ? asPartOf(node, row) : undefined;
    if (!part) return node;
    const { renamed, further } = part;
    if (renamed.kind === "exists") return isFound ? and(...further) : FALSE;
    return isFound
      ? guarded(and(...further), cast(renamed.argument, renamed.type))
      : missingTerm(renamed.type);
  });
}

function isLookUp(node: Node): node is LookUp {
  return node.kind === "aggregate" && node.function === "first";
}

/** The copies of a sealed value must stay equal. */
function isSealed(root: Node): boolean {
  return isUnstable(root) || someNode(root, ({ kind }) => kind === "once");
}

/** The first look-up that the condition itself reads. One that may fail is not taken from behind a guard. */
function lookUpIn(condition: Condition): LookUp | undefined {
  if (isSealed(condition)) return undefined;
  const operands = childrenOf(condition).filter(isTerm).map(unlabelled);
  const search = (node: Node): LookUp[] => {
    if (isLookUp(node)) return operands.includes(node) || !mayFail(node.relation) ? [node] : [];
    return (isTerm(node) || isCondition(node)) && !("relation" in node)
      ? childrenOf(node).flatMap(search)
      : [];
  };
  return search(condition)[0];
}

/** The first tuple of `$rows[1]` is that of `$rows`, which needs no lateral join. */
function withoutSlicesOfOne<N extends Node>(root: N): N {
  if (isSealed(root)) return root;
  return rewrite(root, (node) => {
    if (!isLookUp(node) || node.relation.where.length > 0) return node;
    const [slice, another] = node.relation.from;
    const isFirst =
      slice?.kind === "slice" &&
      !slice.offset &&
      slice.limit?.kind === "literal" &&
      slice.limit.value === "1";
    return isFirst && !another ? { ...node, relation: slice.relation } : node;
  });
}
