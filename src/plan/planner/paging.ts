import { createHash } from "node:crypto";
import type { Column } from "../../dataspace/model/table.js";
import { XS } from "../../xsd/builtin-types.js";
import { and, compare, FALSE, missing, or, present, TRUE } from "../algebra/conditions.js";
import { formatNode } from "../algebra/format.js";
import type { Condition, OrderKey, Relation, Term } from "../algebra/nodes.js";
import { visibleRanges } from "../algebra/ranges.js";
import { filtered, numbered, sliced } from "../algebra/relations.js";
import { integer, isFloating, mayBeMissing, operation } from "../algebra/terms.js";
import { someNode, type Node } from "../algebra/walk.js";
import { isOrdered } from "../analysis/comparison.js";
import { POSITION_SIGNATURE, type PageGather } from "../level.js";
import { pruneOrder } from "../rules/prune-order.js";
import type { Operand, PageField } from "../selection.js";
import { operandTerm } from "./criteria.js";

export interface Paging extends Omit<PageGather, "kind" | "slots" | "cursorSlots"> {
  readonly relation: Relation;
  /** What a tuple's cursor holds. */
  readonly cursor: readonly Term[];
}

/**
 * Cuts a page from an ordered relation. A cursor holds its tuple's order keys, so `after` becomes a condition such as
 * `ID gt 7`, and a page costs the same wherever it starts. Where the keys cannot tell tuples apart, or are hidden
 * from the caller, a cursor holds the tuple's position instead.
 */
export function page(ordered: Relation, field: PageField, hidden: ReadonlySet<Column> | undefined): Paging {
  const [first, last] = [field.first, field.last].map(
    (size) => size && operandTerm({ ...size, type: XS.integer }),
  );
  const backward = last !== undefined && first === undefined;
  const size = first ?? last;
  const limit = size && operation("add", [size, integer(1)], XS.integer);
  const common = {
    first,
    last,
    backward,
    hasAfter: field.after !== undefined,
    hasBefore: field.before !== undefined,
  };

  const pruned = pruneOrder(ordered);
  const keyset = hasKeyset(pruned) && !(hidden && showsAny(pruned, hidden));
  const signature = keyset ? signatureOf(pruned.order) : POSITION_SIGNATURE;
  if (!keyset && !backward && !field.before) {
    const offset = field.after && cursorValue(field.after, signature, integer(0), 0);
    const { relation, position } = numbered(sliced(pruned, offset, limit));
    return {
      ...common,
      signature,
      relation,
      cursor: [operation("add", [position, offset ?? integer(0)], XS.integer)],
    };
  }

  const whole = keyset ? pruned : numbered(pruned).relation;
  const reversed = whole.order.map((key) => ({ ...key, descending: !key.descending }));
  const between = filtered(
    whole,
    and(beyond(whole.order, field.after, signature), beyond(reversed, field.before, signature)),
  );
  const relation = sliced(backward ? { ...between, order: reversed } : between, undefined, limit);
  return { ...common, signature, relation, cursor: whole.order.map(({ term }) => term) };
}

/** Whether the values of the order keys identify a tuple, and can be compared in a condition. */
function hasKeyset({ from, order }: Relation): boolean {
  const keyed = from
    .flatMap(visibleRanges)
    .every((range) => range.kind !== "table" || range.table.key.length > 0);
  const isRank = (term: Term): boolean =>
    term.kind === "position" ||
    (term.kind === "groupAggregate" && term.function === "position") ||
    (term.kind === "atomized" && term.mode === "sortKey");
  const usable = ({ term }: OrderKey): boolean => isOrdered(term.type) && !isRank(term);
  return keyed && order.every(usable);
}

/** Whether a cursor made of the order keys could reveal one of the columns. */
function showsAny(relation: Relation, columns: ReadonlySet<Column>): boolean {
  const isAmong = (node: Node): boolean => node.kind === "column" && columns.has(node.column);
  const mayShow = (node: Node): boolean =>
    isAmong(node) || (node.kind === "groupKey" && someNode(relation, isAmong));
  return relation.order.some((key) => someNode(key, mayShow));
}

/** Ties a cursor to the order that made it. */
function signatureOf(order: readonly OrderKey[]): string {
  const text = order.map((key) => `${formatNode(key)} ${key.term.type.primitive}`).join();
  return createHash("sha256").update(text).digest("base64url").slice(0, 6);
}

function cursorValue({ parameter }: Operand, signature: string, like: Term, index: number): Term {
  return { kind: "cursorValue", type: like.type, parameter, signature, index, optional: mayBeMissing(like) };
}

/** The tuples that come after the cursor in the order. */
function beyond(order: readonly OrderKey[], cursor: Operand | undefined, signature: string): Condition {
  if (!cursor) return TRUE;
  return order.reduceRight((tieBreak: Condition, { term, descending }, index) => {
    const bound = cursorValue(cursor, signature, term, index);
    const [low, high] = descending ? [term, bound] : [bound, term];
    // Written as "not before, and either after or ahead on later keys", which an index on the key can serve.
    return index === order.length - 1
      ? sortsBefore(low, high, "lt")
      : and(sortsBefore(low, high, "le"), or(sortsBefore(low, high, "lt"), tieBreak));
  }, FALSE);
}

/** Compares as sorting does, where missing comes first and then NaN. */
function sortsBefore(a: Term, b: Term, operator: "lt" | "le"): Condition {
  const isNaN = (term: Term): Condition => (isFloating(term.type) ? compare("ne", term, term) : FALSE);
  const isNumber = (term: Term): Condition =>
    isFloating(term.type) ? compare("eq", term, term) : present(term);
  const afterMissing = operator === "le" ? TRUE : present(b);
  const afterNaN = operator === "le" ? present(b) : isNumber(b);
  return or(compare(operator, a, b), and(missing(a), afterMissing), and(isNaN(a), afterNaN));
}
