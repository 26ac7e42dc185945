import { XS } from "../../xsd/builtin-types.js";
import type { Comparison } from "../selection.js";
import { and, compare, present, TRUE } from "./conditions.js";
import { greatest, isZero, least, minus, ZERO } from "./counts.js";
import { mayFail } from "./failure.js";
import { sameNode } from "./fingerprint.js";
import type { Condition, OrderKey, RangeId, Relation, Term } from "./nodes.js";
import { refersTo, visibleRanges } from "./ranges.js";
import { sliced } from "./relations.js";
import { caseOf, cast, integer, isFloating, isNumber, literal, operation } from "./terms.js";
import { isUnstable } from "./walk.js";

/** The tuples after the first `skipped`, up to the one at position `end`. */
export interface Span {
  readonly skipped: Term;
  readonly end: Term | undefined;
}

export function within(relation: Relation, { skipped, end }: Span): Relation {
  return sliced(relation, isZero(skipped) ? undefined : skipped, end && minus(end, skipped));
}

export function flipped(order: readonly OrderKey[]): OrderKey[] {
  return order.map((key) => ({ ...key, descending: !key.descending }));
}

/**
 * Whether the order's keys put the tuples back in their places after they were read from the end. They cannot keep
 * together the matches of each of two equal rows.
 */
export function isReversible({ from }: Relation): boolean {
  const ranges = from.flatMap(visibleRanges);
  const isKeyless = ranges.some((range) => range.kind === "table" && range.table.key.length === 0);
  const joins = (relation: Pick<Relation, "from">): boolean =>
    relation.from.length > 1 ||
    relation.from.some((range) =>
      range.kind === "slice" ? joins(range.relation) : range.kind === "union" && range.branches.some(joins),
    );
  return !isKeyless || !joins({ from });
}

/** The span counted from the last tuple backwards, in the relation's own order. */
export function withinFromEnd(relation: Relation, span: Span): Relation {
  return { ...within({ ...relation, order: flipped(relation.order) }, span), order: relation.order };
}

export const MIRRORED: Readonly<Record<Comparison, Comparison>> = {
  eq: "eq",
  ne: "ne",
  lt: "gt",
  le: "ge",
  gt: "lt",
  ge: "le",
};

/** Reads a condition as `position operator bound`, whichever way round it is written. */
export function positionTest(
  condition: Condition,
  position: Term,
): { operator: Comparison; bound: Term } | undefined {
  if (condition.kind !== "compare") return undefined;
  const { operator, left, right } = condition;
  // A float cannot tell large positions apart.
  const isPosition = (term: Term): boolean =>
    sameNode(term, position) || sameNode(term, cast(position, XS.double));
  if (isPosition(left)) return { operator, bound: right };
  return isPosition(right) ? { operator: MIRRORED[operator], bound: left } : undefined;
}

/**
 * The span that conditions leave of a numbered relation: `$i gt 20 and $i le 30` skips 20 tuples and ends at the 30th.
 * `rest` must still be checked. A bound may not refer to the `varying` ranges.
 */
export function spanOf(
  where: readonly Condition[],
  position: Term,
  varying: ReadonlySet<RangeId>,
): Span & { rest: Condition } {
  let span: Span = { skipped: ZERO, end: undefined };
  const rest: Condition[] = [];
  let isGuarded = false;
  const read = (condition: Condition): (Span & { rest: Condition }) | undefined => {
    if (condition.kind === "or") {
      const ends = condition.operands.flatMap((operand) => read(operand)?.end ?? []);
      const isBounded = ends.length === condition.operands.length && ends.length > 0;
      return isBounded && ends.every(({ kind }) => kind === "literal")
        ? { skipped: ZERO, end: ends.reduce(greatest), rest: condition }
        : undefined;
    }
    const { operator, bound } = positionTest(condition, position) ?? {};
    if (!bound || operator === "ne" || !isNumber(bound.type) || refersTo(bound, varying)) return undefined;
    if (isUnstable(bound) || (isGuarded && mayFail(bound))) return undefined;
    const [below, upTo] = [positionsUnder(bound, false), positionsUnder(bound, true)];
    if (operator === "lt" || operator === "le")
      return { skipped: ZERO, end: operator === "lt" ? below : upTo, rest: TRUE };
    if (operator === "eq") return { skipped: below, end: upTo, rest: TRUE };
    const isValue = isFloating(bound.type) ? compare("eq", bound, bound) : present(bound);
    return { skipped: operator === "ge" ? below : upTo, end: undefined, rest: isValue };
  };
  for (const condition of where) {
    const own = read(condition);
    rest.push(own?.rest ?? condition);
    if (!own) isGuarded = true;
    else
      span = {
        skipped: greatest(span.skipped, own.skipped),
        end: own.end ? least(span.end, own.end) : span.end,
      };
  }
  return { ...span, rest: and(...rest) };
}

/** More tuples than there can be, and exact as a double. */
const BEYOND_ALL = "1000000000000000";

/** How many positions are less than the number, or with `orEqual` no greater. None if it is missing or NaN. */
function positionsUnder(bound: Term, orEqual: boolean): Term {
  const one = integer(1);
  const isWhole = bound.type.primitive === "integer";
  const type = XS[bound.type.primitive];
  const whole = isWhole
    ? bound
    : cast(operation(orEqual ? "fn:floor" : "fn:ceiling", [bound], type), XS.integer);
  const count = orEqual
    ? whole
    : bound.kind === "literal" && isWhole
      ? minus(whole, one)
      : operation("subtract", [whole, one], XS.integer);
  const finite = isFloating(type)
    ? caseOf(
        compare("lt", bound, cast(literal(BEYOND_ALL, XS.integer), type)),
        count,
        integer(BigInt(BEYOND_ALL)),
      )
    : count;
  return caseOf(compare("gt", bound, isWhole ? ZERO : literal("0", type)), finite, ZERO);
}
