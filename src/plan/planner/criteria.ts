import { DataspaceError } from "../../common/errors.js";
import { XS } from "../../xsd/builtin-types.js";
import type { Member, SimpleType } from "../../xsd/schema.js";
import { and, FALSE, isIn, not, or, present, textTest } from "../algebra/conditions.js";
import type { Condition, OrderKey, Term, Value } from "../algebra/nodes.js";
import { filtered, sliced, sorted } from "../algebra/relations.js";
import { cast, isText } from "../algebra/terms.js";
import {
  isEmpty,
  each,
  ifValue,
  iterate,
  occurrenceOf,
  scalar,
  someItem,
  type Iteration,
} from "../algebra/values.js";
import { aggregateOf, countOf } from "../analysis/aggregates.js";
import type { Analyser } from "../analysis/analyser.js";
import { fieldTerm, isTermType } from "../analysis/atomize.js";
import { memberOf } from "../analysis/children.js";
import { compareTerms } from "../analysis/comparison.js";
import { isJsonTest } from "../json-test.js";
import { simpleTypeAt, type Criteria, type Operand, type Predicate, type FieldStep } from "../selection.js";
import { shownValue } from "../shown-value.js";
import { inDeclaredOrder } from "./declared-order.js";
import { measureTerm } from "./measure-term.js";

export function operandTerm({ parameter, type = XS.string }: Operand, optional = false): Term {
  return { kind: "parameter", type: isTermType(type) ? type : XS.string, index: parameter, optional };
}

/** An offset or a limit. */
export function countTerm(operand: Operand | undefined): Term | undefined {
  return operand && operandTerm({ ...operand, type: XS.integer });
}

/** The items that a selection's step leads to from the items of `from`. */
export function follow(analyser: Analyser, from: Value, step: FieldStep): Value {
  if (step.kind === "member")
    return step.shownAs ? shownValue(from, step.member, step.shownAs) : memberOf(from, step.member);
  if (step.kind === "self") return from;
  if (step.kind === "sameKey") return withSameKey(analyser, from, step);
  if (step.kind === "result") return { kind: "parameterItems", index: step.items.parameter };
  if (step.kind === "navigation" || step.kind === "measure") {
    const { relation, item } = iterate(from);
    return each(
      relation,
      step.kind === "measure"
        ? scalar(measureOf(analyser, item, step))
        : analyser.call(step.function, [item]),
    );
  }
  const values = step.arguments.map((operand, index): Value => {
    if (!operand.type) return { kind: "parameterItems", index: operand.parameter };
    return scalar(operandTerm(operand, step.function.parameters[index]?.type.optional));
  });
  return analyser.call(step.function, values);
}

function measureOf(
  analyser: Analyser,
  holder: Value,
  { list, where, measure }: FieldStep & { kind: "measure" },
): Term {
  const { relation, item } = applyCriteria(analyser, follow(analyser, holder, list), list, { where });
  return measureTerm(
    measure,
    (path) => termAt(analyser, item, path, simpleTypeAt(list)),
    (name, argument) =>
      argument && (name === "sum" || name === "min" || name === "max")
        ? aggregateOf(name, relation, argument)
        : countOf(relation, argument),
  );
}

function withSameKey(
  analyser: Analyser,
  holder: Value,
  { function: read, key, heldAs = key }: FieldStep & { kind: "sameKey" },
): Value {
  const { relation, item } = iterate(analyser.call(read, []));
  const valueAt = (from: Value, members: readonly Member[] = []): Term => {
    const path = members.map((member): FieldStep => ({ kind: "member", member }));
    return termAt(analyser, from, path, undefined);
  };
  const equalities = key.map(
    (members, index) => compareTerms("eq", valueAt(item, members), valueAt(holder, heldAs[index])) ?? FALSE,
  );
  return each(filtered(relation, and(...equalities)), item);
}

/** The value at the end of single-valued steps. `own` is the item's type, for a path of no steps. */
export function termAt(
  analyser: Analyser,
  item: Value,
  path: readonly FieldStep[],
  own: SimpleType | undefined,
): Term {
  const last = path.at(-1);
  const value = path.reduce((from, step) => follow(analyser, from, step), item);
  return fieldTerm(value, last ? simpleTypeAt(last) : own);
}

function conditionOn(
  analyser: Analyser,
  item: Value,
  type: SimpleType | undefined,
  predicate: Predicate,
): Condition {
  switch (predicate.kind) {
    case "and":
    case "or": {
      const operands = predicate.operands.map((operand) => conditionOn(analyser, item, type, operand));
      return predicate.kind === "and" ? and(...operands) : or(...operands);
    }
    case "not":
      return not(conditionOn(analyser, item, type, predicate.operand));
    case "some":
    case "every": {
      const { step } = predicate;
      const holds = (child: Value): Condition =>
        conditionOn(analyser, child, simpleTypeAt(step), predicate.predicate);
      const children = follow(analyser, item, step);
      return predicate.kind === "some"
        ? someItem(children, holds)
        : not(someItem(children, (child) => not(holds(child))));
    }
    case "hasValue":
      return present(fieldTerm(item, type));
    case "test":
      return test(fieldTerm(item, type), predicate);
  }
}

function test(term: Term, { operator, operand }: Predicate & { kind: "test" }): Condition {
  if (isJsonTest(operator)) return textTest(operator, cast(term, XS.string), operandTerm(operand));
  switch (operator) {
    case "in":
    case "notIn": {
      const type = isText(term.type) ? XS.string : operandTerm(operand).type;
      const found = isIn(term, { kind: "parameterList", type, index: operand.parameter });
      return operator === "in" ? found : and(present(term), not(found));
    }
    case "like":
    case "ilike":
    case "matches":
    case "contains":
    case "startsWith":
    case "endsWith":
      return textTest(operator, cast(term, XS.string), cast(operandTerm(operand), XS.string));
    default: {
      const compared = (side: Term): Term =>
        operator === "eq" || operator === "ne" ? side : inDeclaredOrder(side, term.type);
      const condition = compareTerms(operator, compared(term), compared(operandTerm(operand)));
      if (condition) return condition;
      throw new DataspaceError(
        "BAD_USER_INPUT",
        `Values of type xs:${term.type.primitive} cannot be compared with "${operator}".`,
      );
    }
  }
}

/**
 * Applies a field's `where`, order, offset and limit to the items that its step gave. `outer` is what a refinement
 * adds to them.
 */
export function applyCriteria(
  analyser: Analyser,
  value: Value,
  step: FieldStep,
  own: Criteria,
  outer: Criteria = {},
): Iteration {
  // Only one branch has items, so each can be sorted and cut in its own source.
  if (value.kind === "if" && !isEmpty(value.otherwise) && occurrenceOf(value).max > 1) {
    const narrowed = (branch: Value): Value => {
      const kept = applyCriteria(analyser, branch, step, own, outer);
      return each(kept.relation, kept.item);
    };
    return iterate(ifValue(value.condition, narrowed(value.then), narrowed(value.otherwise)));
  }
  const { relation, item } = iterate(value);
  const type = simpleTypeAt(step);
  const conditions = [own.where, outer.where].flatMap((where) =>
    where ? [conditionOn(analyser, item, type, where)] : [],
  );
  const keys = [...(own.orderBy ?? []), ...(outer.orderBy ?? [])].map(({ path, descending }): OrderKey => ({
    kind: "orderKey",
    term: inDeclaredOrder(termAt(analyser, item, path, type)),
    descending,
  }));
  const refined = sliced(
    sorted(filtered(relation, and(...conditions)), keys),
    undefined,
    countTerm(outer.limit),
  );
  return { relation: sliced(refined, countTerm(own.offset), countTerm(own.limit)), item };
}
