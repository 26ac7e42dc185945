import { sameNode } from "../algebra/fingerprint.js";
import { formatNode } from "../algebra/format.js";
import type { Condition, OrderKey, Range, RangeId, Relation } from "../algebra/nodes.js";
import { boundBy, freeRanges, refersTo } from "../algebra/ranges.js";
import { ascending, groupAggregate, positionIn } from "../algebra/relations.js";
import { XS } from "../../xsd/builtin-types.js";
import { prefersSemiJoin, semiJoin } from "../rules/semi-join.js";
import type { PlanContext } from "./context.js";
import { Translator } from "./translator.js";

/** Neighbouring ranges that one statement reads, or one range that memory does. */
export interface Segment {
  readonly ranges: Range[];
  /** Absent for a segment in memory. */
  readonly pushed: PushedPart | undefined;
  /** Checked in memory once the segment's rows are there. */
  readonly residual: Condition[];
}

/** Already in the statement's own terms. */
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

/** Splits a relation into what sources do and what is left. Each condition goes as early as it can. */
export function segment(context: PlanContext, relation: Relation, limited: boolean): Segmentation {
  const unbound = boundBy(relation.from);
  let pending = relation.where;
  const takeReady = (): Condition[] => {
    const ready = pending.filter((condition) => !refersTo(condition, unbound));
    pending = pending.filter((condition) => !ready.includes(condition));
    return ready;
  };

  const before = takeReady();
  const segments: Segment[] = [];
  for (const range of relation.from) {
    for (const id of boundBy([range])) unbound.delete(id);
    const conditions = takeReady();
    let current = segments.at(-1);
    if (!current || !canExtend(context, current, range, conditions, relation)) {
      segments.push((current = openSegment(context, range)));
    }
    current.ranges.push(range);
    current.pushed?.from.push(current.pushed.translator.translate(range, true));
    for (const condition of conditions) place(context, current, condition, relation, limited);
  }
  return { before, segments, sortKeys: pushOrder(segments, relation.order) };
}

function sourceOf(range: Range | undefined): string | undefined {
  if (range?.kind === "table") return range.table.source;
  return range && "relation" in range ? sourceOf(range.relation.from[0]) : undefined;
}

function openSegment(context: PlanContext, range: Range): Segment {
  const source = sourceOf(range);
  const translator = source === undefined ? undefined : new Translator(context, source);
  // A table is always readable; whether all its columns sort is for `pushOrder` to find out.
  const refusal = range.kind === "table" ? undefined : translator?.refusal(range, true);
  if (range.kind === "groups" && (refusal || !translator)) {
    context.inMemory.add(`grouping: ${refusal ?? "its rows are in memory"}`);
  }
  const pushed = translator && !refusal ? { translator, from: [], where: [], order: [] } : undefined;
  return { ranges: [], pushed, residual: [] };
}

function canExtend(
  context: PlanContext,
  { pushed, ranges }: Segment,
  range: Range,
  conditions: readonly Condition[],
  relation: Relation,
): boolean {
  if (!pushed || !context.pushdown || pushed.translator.refusal(range, true)) return false;
  // Equal rows of a keyless table cannot be told apart, so SQL could not keep each one's matches together.
  const keyless = ranges.some((other) => other.kind === "table" && other.table.key.length === 0);
  if (keyless && relation.order.length > 0) return false;
  // Without a pushable link this would be a cross product. A statement of its own reads each row once.
  const earlier = boundBy(ranges);
  const links = conditions.filter((condition) => refersTo(condition, earlier));
  const extended = pushed.translator.scratch();
  extended.translate(range, true);
  return refersTo(range, earlier) || links.some((link) => !extended.refusal(link));
}

function place(
  context: PlanContext,
  into: Segment,
  condition: Condition,
  relation: Relation,
  limited: boolean,
): void {
  const { pushed } = into;
  const semiJoins = prefersSemiJoin(relation, condition, limited);
  const refusal = pushed ? pushed.translator.refusal(condition, semiJoins) : "its rows are in memory";
  if (pushed && !refusal) {
    pushed.where.push(pushed.translator.translate(condition, semiJoins));
    return;
  }
  context.inMemory.add(`condition ${formatNode(condition)}: ${refusal}`);
  into.residual.push(condition);
  const narrowing =
    semiJoins && condition.kind === "exists" ? semiJoin(condition.relation)?.condition : undefined;
  if (pushed && narrowing && !pushed.translator.refusal(narrowing)) {
    pushed.where.push(pushed.translator.translate(narrowing));
  }
}

/**
 * Rows arrive ordered by the first segment, then the second, and so on. So keys are handed out from the last
 * backwards for as long as they follow that pattern, and those in front are left to a stable sort.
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
