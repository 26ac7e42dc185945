import { exists } from "../algebra/conditions.js";
import { mayFail } from "../algebra/failure.js";
import { sameNode } from "../algebra/fingerprint.js";
import { formatNode } from "../algebra/format.js";
import type { Condition, OrderKey, Range, RangeId, Relation } from "../algebra/nodes.js";
import { boundBy, freeRanges, refersTo } from "../algebra/ranges.js";
import { ascending, groupAggregate, positionIn } from "../algebra/relations.js";
import { isUnstable } from "../algebra/walk.js";
import { XS } from "../../xsd/builtin-types.js";
import { prefersSemiJoin, semiJoin } from "../rules/semi-join.js";
import type { PlanContext } from "./context.js";
import { narrow, narrowByLater } from "./narrowing.js";
import { Translator, type Placement } from "./translator.js";

/** Neighbouring ranges that one statement reads, or one range that is produced in memory. */
export interface Segment {
  readonly ranges: Range[];
  /** Absent for a segment in memory. */
  readonly pushed: PushedPart | undefined;
  /** Checked in memory once the segment's rows are there. */
  readonly residual: Condition[];
}

/** The clauses of a segment's statement, with binds in place of all that comes from outside it. */
export interface PushedPart {
  readonly translator: Translator;
  readonly from: Range[];
  readonly where: Condition[];
  readonly order: OrderKey[];
}

export interface Segmentation {
  /** The conditions that need none of the relation's ranges. */
  readonly before: readonly Condition[];
  readonly segments: readonly Segment[];
  /** The leading order keys that a stable sort in memory must still apply. */
  readonly sortKeys: readonly OrderKey[];
}

/**
 * Splits a relation into segments. `CUSTOMER, ADDRESS, ORDER`, with the last in another database, gives a statement
 * that joins the first two, and one for the orders of their rows.
 *
 * Each condition goes as early as it can. In memory, one that may fail waits for all that are written before it,
 * since they may be its guards. `limited` says that a limit follows.
 */
export function segment(context: PlanContext, relation: Relation, limited: boolean): Segmentation {
  const { where } = relation;
  const unbound = boundBy(relation.from);
  /** Where each condition is checked: the number of its segment, or 0 for before them all. */
  const checkedAt = new Map<Condition, number>();
  const follows = (condition: Condition, isUnchecked: (at: number) => boolean): boolean =>
    where.slice(0, where.indexOf(condition)).some((other) => isUnchecked(checkedAt.get(other) ?? Infinity));
  const mustWait = (condition: Condition): boolean =>
    mayFail(condition) && follows(condition, (at) => at === Infinity);

  for (const condition of where) {
    if (!refersTo(condition, unbound) && !mustWait(condition)) checkedAt.set(condition, 0);
  }
  const before = [...checkedAt.keys()];
  const segments: Segment[] = [];
  const refused = new Set<Condition>();
  for (const range of relation.from) {
    for (const id of boundBy([range])) unbound.delete(id);
    const ready = where.filter((condition) => !checkedAt.has(condition) && !refersTo(condition, unbound));
    let current = segments.at(-1);
    if (!current || !canExtend(context, current, range, ready, relation)) {
      segments.push((current = openSegment(context, range)));
    }
    current.pushed?.from.push(current.pushed.translator.translate(range, placement(current)));
    current.ranges.push(range);
    for (const condition of ready) {
      const how = {
        semiJoins: prefersSemiJoin(relation, condition, limited),
        isFirst: mayFail(condition) && !follows(condition, (at) => at >= segments.length),
      };
      if (!refused.has(condition) && !push(context, current, condition, how)) refused.add(condition);
      if (!refused.has(condition) || !mustWait(condition)) checkedAt.set(condition, segments.length);
    }
  }
  segments.forEach(({ pushed, residual }, index) => {
    const later = segments.slice(index + 1).flatMap(({ ranges }) => ranges);
    if (pushed && later.length > 0) {
      const pending = where.filter((condition) => (checkedAt.get(condition) ?? Infinity) > index + 1);
      const rest = { ...relation, from: later, where: pending };
      narrowByLater(context, pushed, rest, prefersSemiJoin(relation, exists(rest), limited));
    }
    // XQuery never tests a row that a later range has no match for. So a condition that may fail is tested again at
    // the end, and only a failure there counts.
    const isDue = (condition: Condition): boolean =>
      checkedAt.get(condition) === index + 1 || (index === segments.length - 1 && mayFail(condition));
    residual.push(...where.filter((condition) => refused.has(condition) && isDue(condition)));
  });
  return { before, segments, sortKeys: pushOrder(segments, relation.order) };
}

/** The placement of the next range to join a segment. */
function placement({ ranges }: Pick<Segment, "ranges">): Placement {
  return { semiJoins: true, isFirst: ranges.length === 0 };
}

function sourceOf(range: Range | undefined): string | undefined {
  if (range?.kind === "table") return range.table.source;
  return range && "relation" in range ? sourceOf(range.relation.from[0]) : undefined;
}

function openSegment(context: PlanContext, range: Range): Segment {
  const source = sourceOf(range);
  const translator = source === undefined ? undefined : new Translator(context, source);
  // A table is always readable; whether all its columns sort is for `pushOrder` to find out.
  const refusal = range.kind === "table" ? undefined : translator?.refusal(range, placement({ ranges: [] }));
  if (range.kind === "groups" && (refusal || !translator)) {
    context.inMemory.add(`grouping: ${refusal ?? "its rows are in memory"}`);
  }
  const pushed = translator && !refusal ? { translator, from: [], where: [], order: [] } : undefined;
  return { ranges: [], pushed, residual: [] };
}

/** Whether the range can be joined inside the segment's statement. */
function canExtend(
  context: PlanContext,
  { pushed, ranges }: Segment,
  range: Range,
  conditions: readonly Condition[],
  relation: Relation,
): boolean {
  if (!pushed || !context.pushdown || pushed.translator.refusal(range, placement({ ranges }))) return false;
  // In a join, a database may run a statement again for each row of the other side.
  if ([...ranges, range].some(isUnstable)) return false;
  // Equal rows of a keyless table cannot be told apart, so SQL could not keep each one's matches together.
  const keyless = ranges.some((other) => other.kind === "table" && other.table.key.length === 0);
  if (keyless && relation.order.length > 0) return false;
  // Without a pushable link this would be a cross product. A statement of its own reads each row once.
  const earlier = boundBy(ranges);
  const links = conditions.filter((condition) => refersTo(condition, earlier));
  const extended = pushed.translator.scratch();
  extended.translate(range, placement({ ranges }));
  return refersTo(range, earlier) || links.some((link) => !extended.refusal(link));
}

/**
 * Adds the condition to the segment's statement. False if memory must check it, though the source may still narrow
 * the rows by a semi-join, by an equality that is not exact there, or by a part of the condition.
 */
function push(context: PlanContext, { pushed }: Segment, condition: Condition, how: Placement): boolean {
  const refusal = pushed ? pushed.translator.refusal(condition, how) : "its rows are in memory";
  if (pushed && !refusal) {
    pushed.where.push(pushed.translator.translate(condition, how));
    return true;
  }
  context.inMemory.add(`condition ${formatNode(condition)}: ${refusal}`);
  const canNarrow = how.semiJoins && condition.kind === "exists" && !isUnstable(condition);
  const narrowing = canNarrow ? semiJoin(condition.relation)?.condition : condition;
  const loosely = { isFirst: !canNarrow && how.isFirst === true, narrows: true };
  if (pushed && narrowing && !isUnstable(narrowing) && !pushed.translator.refusal(narrowing, loosely)) {
    pushed.where.push(pushed.translator.translate(narrowing, loosely));
  } else if (pushed) narrow(context, pushed, condition, how.semiJoins === true);
  return false;
}

/**
 * Gives statements their ORDER BY, and returns the keys that memory must still sort by. Rows arrive ordered by the
 * first segment, then the second, and so on. So keys are handed out from the last backwards for as long as they
 * follow that pattern, and those in front are left to a stable sort.
 */
function pushOrder(segments: readonly Segment[], order: readonly OrderKey[]): OrderKey[] {
  const keys = [...order];
  const later = new Set<RangeId>();
  for (const { ranges, pushed } of segments.toReversed()) {
    const own = boundBy(ranges);
    if (pushed) {
      for (let key = keys.at(-1); key; key = keys.at(-1)) {
        if (!refersTo(key, own) || refersTo(key, later) || pushed.translator.refusal(key)) break;
        pushed.order.unshift(pushed.translator.translate(key));
        keys.pop();
      }
    } else {
      const natural = ranges.flatMap(naturalOrder).filter((key) => freeRanges(key).size > 0);
      const tail = keys.slice(Math.max(keys.length - natural.length, 0));
      if (natural.every((key, index) => tail[index] && sameNode(key, tail[index])))
        keys.length -= natural.length;
    }
    for (const id of own) later.add(id);
  }
  return keys;
}

/** The order in which memory produces a range's tuples. */
function naturalOrder(range: Range): readonly OrderKey[] {
  if (range.kind === "slice") return range.relation.order;
  return [
    ascending(
      range.kind === "groups"
        ? groupAggregate(range.id, "position", undefined, XS.integer)
        : positionIn(range.id),
    ),
  ];
}
