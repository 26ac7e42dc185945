import { createHash } from "node:crypto";
import { required } from "../../common/errors.js";
import type { Column } from "../../dataspace/model/table.js";
import { XS } from "../../xsd/builtin-types.js";
import { and, compare, exists, FALSE, missing, or, present, TRUE } from "../algebra/conditions.js";
import { formatNode } from "../algebra/format.js";
import type { Condition, OrderKey, Relation, Term } from "../algebra/nodes.js";
import { visibleRanges, withFreshRanges } from "../algebra/ranges.js";
import { filtered, join, numbered, sliced, UNIT } from "../algebra/relations.js";
import { integer, isFloating, mayBeMissing, operation, unlabelled } from "../algebra/terms.js";
import { someNode, type Node } from "../algebra/walk.js";
import { isOrdered } from "../analysis/comparison.js";
import { mayGuess, type Guessing } from "../guesses.js";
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
 *
 * A cursor may come from a release, or a plan, whose analysis read the list in another way. If it holds a position,
 * the list is paged by position. For another signature, see `boundsOf`.
 */
export function page(
  ordered: Relation,
  field: PageField,
  hidden: ReadonlySet<Column> | undefined,
  guessing: Guessing,
): Paging {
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
  const hasPosition = [field.after, field.before].some(
    (cursor) => cursor && guessing.wrongGuesses?.has(`holds keys ${cursor.parameter}`),
  );
  const keyset = !hasPosition && hasKeyset(pruned) && !(hidden && showsAny(pruned, hidden));
  const signature = keyset ? signatureOf(pruned.order) : POSITION_SIGNATURE;
  if (!keyset && !backward && !field.before) {
    const offset = field.after && cursorValue(field.after, { signature, size: 1 }, integer(0), 0);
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
  const [after, before] = [field.after, field.before].map(
    (cursor) => cursor && boundsOf(whole, cursor, signature, guessing),
  );
  const assumed = filtered(UNIT, and(after?.assumption ?? TRUE, before?.assumption ?? TRUE));
  const between = filtered(
    join(assumed, whole),
    and(beyond(whole.order, after?.bounds), beyond(reversed, before?.bounds)),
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

type Expected = Pick<Term & { kind: "cursorValue" }, "signature" | "size" | "ifPosition" | "ifOther">;

function cursorValue({ parameter }: Operand, expected: Expected, like: Term, index: number): Term {
  return {
    kind: "cursorValue",
    type: like.type,
    parameter,
    ...expected,
    index,
    optional: mayBeMissing(like),
  };
}

/**
 * The cursor's value for each order key, and what must hold before it is read. Another signature does not always mean
 * another order:
 * - A wrong guess can hide a key. So the list is first read without the cursor, which puts its guesses to the test.
 * - The signature of a computed key depends on how analysis has read it. There the cursor is taken if a tuple of the
 *   list has exactly its values.
 */
function boundsOf(
  list: Relation,
  cursor: Operand,
  signature: string,
  guessing: Guessing,
): { bounds: Term[]; assumption: Condition } {
  const terms = list.order.map(({ term }) => term);
  const read = (expected: Omit<Expected, "size">): Term[] =>
    terms.map((term, index) => cursorValue(cursor, { ...expected, size: terms.length }, term, index));
  if (signature === POSITION_SIGNATURE || !guessing.speculative)
    return { bounds: read({ signature }), assumption: TRUE };

  const { parameter } = cursor;
  const [ifPosition, ifOther, guess] = [
    `holds keys ${parameter}`,
    `is signed alike ${parameter}`,
    `names a tuple ${parameter}`,
  ] as const;
  const isComputed = !terms.every(isStored);
  const mayDiffer = isComputed || someNode(list, (node) => "guess" in node);
  if (!mayDiffer || !mayGuess(guessing, guess))
    return { bounds: read({ signature, ifPosition }), assumption: TRUE };
  if (mayGuess(guessing, ifOther))
    return { bounds: read({ signature, ifPosition, ifOther }), assumption: TRUE };

  const hasTuple = (condition: Condition): Condition => {
    const { relation } = withFreshRanges({ kind: "exists", relation: filtered(list, condition) });
    return { kind: "assumed", operand: exists(relation), guess };
  };
  if (!isComputed) return { bounds: read({ signature, ifPosition }), assumption: hasTuple(TRUE) };
  const bounds = read({ signature: undefined, ifPosition });
  const matches = terms.map((left, index): Condition => {
    const right = required(bounds[index], "bound");
    return mayBeMissing(left) || isFloating(left.type)
      ? { kind: "same", left, right }
      : compare("eq", left, right);
  });
  return { bounds, assumption: and(hasTuple(TRUE), hasTuple(and(...matches))) };
}

function isStored(labelled: Term): boolean {
  const term = unlabelled(labelled);
  return term.kind === "coalesce"
    ? term.operands.every(isStored)
    : term.kind === "column" || term.kind === "literal";
}

/** The tuples that come after the cursor in the order. */
function beyond(order: readonly OrderKey[], bounds: readonly Term[] | undefined): Condition {
  if (!bounds) return TRUE;
  return order.reduceRight((tieBreak: Condition, { term, descending }, index) => {
    const bound = required(bounds[index], "bound");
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
