import { and, exists, FALSE, isTrue, not, or, TRUE } from "../algebra/conditions.js";
import { mayFailItself } from "../algebra/failure.js";
import { sameNode } from "../algebra/fingerprint.js";
import type { Condition, Range, RangeId, Relation } from "../algebra/nodes.js";
import { boundBy, refersTo } from "../algebra/ranges.js";
import { filtered, UNIT } from "../algebra/relations.js";
import { forEachNode, isRange, isUnstable, someNode } from "../algebra/walk.js";
import { dropKnownExists } from "./drop-known-exists.js";

/** Whoever is to test a weakened condition, such as one statement. */
export interface Tester {
  can(condition: Condition): boolean;
  /** The tester for conditions that also read the range. Undefined if it cannot read that. */
  with(range: Range): Tester | undefined;
  /** Something that follows from a condition which it cannot test, where it knows of any. */
  consequence?(condition: Condition): Condition | undefined;
}

/**
 * Matches a condition with parts that cannot be tested, and produces one that follows from it and can. That narrows
 * the rows on which the whole is then tested. With `U` for such a part:
 *
 *     (A and U) or B                    A or B
 *     exists(ORDER()[A and U])          exists(ORDER()[A])
 *
 * It also leaves out what may fail on one of the `rows`, whose guard may be gone, and what must be computed only once.
 */
export function weaken(condition: Condition, rows: ReadonlySet<RangeId>, tester: Tester): Condition {
  const varying = new Set(rows);
  forEachNode(condition, (node) => isRange(node) && varying.add(node.id));
  const isSafe = (root: Condition | Range): boolean =>
    !isUnstable(root) &&
    !someNode(root, (node) => node.kind === "once" || (mayFailItself(node) && refersTo(node, varying)));

  /** Under a `not`, the part must get stronger instead. */
  const visit = (part: Condition, by: Tester, isNegated: boolean): Condition => {
    if (isSafe(part) && by.can(part)) return part;
    const each = (operand: Condition): Condition => visit(operand, by, isNegated);
    if (part.kind === "and") {
      // The other parts may rest on an assumption.
      const isUnfounded = part.operands.some((operand) => operand.kind === "assumed" && !by.can(operand));
      return isUnfounded ? (isNegated ? FALSE : TRUE) : and(...part.operands.map(each));
    }
    if (part.kind === "or") return anyOf(part.operands.map(each));
    const negated = part.kind === "not" ? not(visit(part.operand, by, !isNegated)) : undefined;
    // A source may decline negation itself.
    if (negated && by.can(negated)) return negated;
    if (isNegated) return FALSE;
    const weaker = part.kind === "exists" ? existsIn(part.relation, by) : undefined;
    if (weaker && !isTrue(weaker) && by.can(weaker)) return weaker;
    const consequence = by.consequence?.(part);
    return consequence ? each(consequence) : TRUE;
  };

  const existsIn = (whole: Relation, outer: Tester): Condition => {
    const relation = dropKnownExists(whole);
    const [waiting, where] = [[...relation.from], [...relation.where]];
    const from: Range[] = [];
    const dropped = new Set<RangeId>();
    let by = outer;
    for (let range = waiting.shift(); range; range = waiting.shift()) {
      const inner = isSafe(range) && !refersTo(range, dropped) ? by.with(range) : undefined;
      const [uncut, ...others] =
        range.kind === "slice" ? [range.relation] : range.kind === "union" ? range.branches : [];
      if (inner) {
        by = inner;
        from.push(range);
      } else if (uncut && others.length === 0) {
        dropped.add(range.id);
        waiting.unshift(...uncut.from);
        where.unshift(...uncut.where);
      } else {
        for (const id of boundBy([range])) dropped.add(id);
        if (uncut) where.push(anyOf([uncut, ...others].map((branch) => exists(dropKnownExists(branch)))));
      }
    }
    return exists(filtered({ ...UNIT, from }, visit(and(...where), blindTo(dropped, by), false)));
  };
  return visit(condition, tester, false);
}

function blindTo(ranges: ReadonlySet<RangeId>, tester: Tester): Tester {
  return {
    ...tester,
    can: (condition) => !refersTo(condition, ranges) && tester.can(condition),
    with(range) {
      const inner = refersTo(range, ranges) ? undefined : tester.with(range);
      return inner && blindTo(ranges, inner);
    },
  };
}

/** An outer join has a tuple with a match or without, which says nothing. */
function anyOf(conditions: readonly Condition[]): Condition {
  const isOpposed = (one: Condition): boolean =>
    one.kind === "not" && conditions.some((other) => sameNode(one.operand, other));
  return conditions.some(isOpposed) ? TRUE : or(...conditions);
}
