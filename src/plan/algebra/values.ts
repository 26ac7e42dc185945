import { XS } from "../../xsd/builtin-types.js";
import { and, compare, either, exists, FALSE, isFalse, isTrue, not, or, present } from "./conditions.js";
import type { Value, NodeValue, Condition, Relation, Term } from "./nodes.js";
import { newRangeId, withFreshRanges } from "./ranges.js";
import {
  ascending,
  filtered,
  hasAtMostOneTuple,
  join,
  over,
  positionIn,
  UNIT,
  unordered,
} from "./relations.js";
import { guarded, integer, isMissingTerm, mayBeMissing, missingTerm } from "./terms.js";

/** Builders of values, and the ways to take one apart. */

export function scalar(term: Term): Value {
  return isMissingTerm(term) ? EMPTY : { kind: "scalar", term };
}

export function sequence(values: readonly Value[]): Value {
  if (values.length <= 1) return values[0] ?? EMPTY;
  const items = values.flatMap((value) => (value.kind === "sequence" ? value.items : [value]));
  return items.length === 1 && items[0] ? items[0] : { kind: "sequence", items };
}

export function ifValue(condition: Condition, then: Value, otherwise: Value): Value {
  if (isTrue(condition)) return then;
  if (isFalse(condition) || (isEmpty(then) && isEmpty(otherwise))) return otherwise;
  if (isEmpty(then)) return when(not(condition), otherwise);
  if (isEmpty(otherwise) && then.kind === "if" && isEmpty(then.otherwise)) {
    return when(and(condition, then.condition), then.then);
  }
  return { kind: "if", condition, then, otherwise };
}

export function when(condition: Condition, value: Value): Value {
  return ifValue(condition, value, EMPTY);
}

export function each(relation: Relation, body: Value): Value {
  const where = and(...relation.where);
  if (isEmpty(body) || isFalse(where)) return EMPTY;
  return relation.from.length === 0 ? when(where, body) : { kind: "each", relation, body };
}

/**
 * Replaces each leaf, and keeps the sequences, conditions and loops around it. `loops` are those that the leaf is in.
 */
export function mapLeaves(value: Value, map: (leaf: Value, loops: readonly Relation[]) => Value): Value {
  const visit = (part: Value, loops: readonly Relation[]): Value => {
    if (part.kind === "sequence") return sequence(part.items.map((item) => visit(item, loops)));
    if (part.kind === "if")
      return ifValue(part.condition, visit(part.then, loops), visit(part.otherwise, loops));
    if (part.kind === "each") return each(part.relation, visit(part.body, [...loops, part.relation]));
    return map(part, loops);
  };
  return visit(value, []);
}

export function everyLeaf(
  value: Value,
  test: (leaf: Value, loops: readonly Relation[]) => boolean,
  loops: readonly Relation[] = [],
): boolean {
  if (value.kind === "sequence") return value.items.every((item) => everyLeaf(item, test, loops));
  if (value.kind === "if")
    return everyLeaf(value.then, test, loops) && everyLeaf(value.otherwise, test, loops);
  return value.kind === "each" ? everyLeaf(value.body, test, [...loops, value.relation]) : test(value, loops);
}

/** Whether analysis knows the shape of every item, so that no leaf is a `DynamicValue`. */
export function isStatic(value: Value): boolean {
  return everyLeaf(value, (leaf) => leaf.kind === "scalar" || isNodeValue(leaf));
}

/** The fewest and the most items that the value can have. */
export function occurrenceOf(value: Value): { readonly min: number; readonly max: number } {
  switch (value.kind) {
    case "scalar":
      return { min: mayBeMissing(value.term) ? 0 : 1, max: 1 };
    case "sequence":
      return value.items
        .map(occurrenceOf)
        .reduce((a, b) => ({ min: a.min + b.min, max: a.max + b.max }), { min: 0, max: 0 });
    case "if": {
      const [a, b] = [occurrenceOf(value.then), occurrenceOf(value.otherwise)];
      return { min: Math.min(a.min, b.min), max: Math.max(a.max, b.max) };
    }
    case "each":
      return { min: 0, max: hasAtMostOneTuple(value.relation) ? occurrenceOf(value.body).max : Infinity };
    default:
      return isNodeValue(value) || value.kind === "replaced" || (value.kind === "item" && value.single)
        ? { min: 1, max: 1 }
        : { min: 0, max: Infinity };
  }
}

/** A sequence as tuples, with exactly one item on each. */
export interface Iteration {
  readonly relation: Relation;
  readonly item: Value;
}

/**
 * Turns a sequence into a loop: `CUSTOMER()` gives the table's relation, with its row as the item. Loops, filters and
 * joins work on this form. Each call gives new range ids, so a sequence can be joined with itself.
 */
export function iterate(value: Value): Iteration {
  const { min, max } = occurrenceOf(value);
  if (min === 1 && max === 1) return { relation: UNIT, item: value };
  switch (value.kind) {
    case "scalar":
      return { relation: filtered(UNIT, present(value.term)), item: value };
    case "each": {
      const { relation, body } = withFreshRanges(value);
      const inner = iterate(body);
      return { relation: join(relation, inner.relation), item: inner.item };
    }
    case "if": {
      if (!isEmpty(value.otherwise)) {
        return concatenate([when(value.condition, value.then), when(not(value.condition), value.otherwise)]);
      }
      const inner = iterate(value.then);
      return { relation: join(filtered(UNIT, value.condition), inner.relation), item: inner.item };
    }
    case "sequence":
      return isEmpty(value) ? { relation: filtered(UNIT, FALSE), item: EMPTY } : concatenate(value.items);
    default: {
      const id = newRangeId();
      const relation = over({ kind: "items", id, value }, [ascending(positionIn(id))]);
      return { relation, item: { kind: "item", range: id, single: true } };
    }
  }
}

function concatenate(parts: readonly Value[]): Iteration {
  const id = newRangeId();
  const iterations = parts.map(iterate);
  const branch: Term = { kind: "branch", type: XS.integer, range: id };
  // A balanced choice keeps a long literal list from becoming a deep tree.
  const choose = (from: number, to: number): Value => {
    if (to - from === 1) return iterations[from]?.item ?? EMPTY;
    const middle = (from + to) >> 1;
    return ifValue(compare("lt", branch, integer(middle)), choose(from, middle), choose(middle, to));
  };
  const branches = iterations.map(({ relation }) => relation);
  return {
    relation: over({ kind: "union", id, branches, occurrence: undefined }, [ascending(positionIn(id))]),
    item: choose(0, iterations.length),
  };
}

/** Whether some item passes the test. */
export function someItem(value: Value, test: (item: Value) => Condition): Condition {
  if (value.kind === "sequence") return or(...value.items.map((item) => someItem(item, test)));
  if (value.kind === "if")
    return either(value.condition, someItem(value.then, test), someItem(value.otherwise, test));
  if (value.kind === "each") {
    const { relation, body } = withFreshRanges(value);
    return exists(filtered(relation, someItem(body, test)));
  }
  const { relation, item } = iterate(value);
  return exists(filtered(relation, test(item)));
}

/** The term on the relation's first tuple. */
export function firstOf(relation: Relation, term: Term): Term {
  const where = and(...relation.where);
  if (isFalse(where) || isMissingTerm(term)) return missingTerm(term.type);
  if (relation.from.length === 0) return guarded(where, term);
  const source = hasAtMostOneTuple(relation) ? unordered(relation) : relation;
  return { kind: "aggregate", type: term.type, function: "first", relation: source, argument: term };
}

export const EMPTY: Value = { kind: "sequence", items: [] };

export function isEmpty(value: Value): boolean {
  return value.kind === "sequence" && value.items.length === 0;
}

export function isNodeValue(value: Value): value is NodeValue {
  return (
    value.kind === "row" ||
    value.kind === "element" ||
    value.kind === "attribute" ||
    value.kind === "textNode"
  );
}
