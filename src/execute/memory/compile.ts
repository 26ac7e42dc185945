import { restrictItems } from "../../access/restrict-items.js";
import type { UnfitValue } from "../../common/unfit-value.js";
import type { Condition, List, Term, Value } from "../../plan/algebra/nodes.js";
import { keepsText, unlabelled } from "../../plan/algebra/terms.js";
import { SpeculationFailed } from "../../plan/statement.js";
import { createAttribute } from "../../xml/node.js";
import { atomizeOptional, compileConversion } from "../../xquery/evaluate/conversion.js";
import type { Sequence } from "../../xquery/item.js";
import { effectiveBooleanValue } from "../../xquery/operators/effective-boolean-value.js";
import { isNumeric, type Atomic } from "../../xsd/atomic.js";
import { XS } from "../../xsd/builtin-types.js";
import { atomicText, parseStored } from "../../xsd/lexical.js";
import { readCursor } from "./cursor.js";
import type { RowReader } from "../runtime.js";
import { equalityText, typed } from "./atomics.js";
import { atomizedText, atomizedTexts } from "./atomized.js";
import { cellAt, itemsAt, listAt, textAt } from "./cells.js";
import { compileComparison, compileIn, compileText } from "./comparisons.js";
import { childrenFor, compileElement, replaceChildren } from "./elements.js";
import { memoizeLast } from "./memoize-last.js";
import { compileOperation } from "./operations.js";
import { unfitIn } from "./row-elements.js";
import { rankingUnfit, testingUnfit } from "./unfit-values.js";

// Turns the algebra into functions of a row, for the work that no source does. Terms, conditions and values can each
// hold the other two, so their three compilers share this file.

/** A term, such as `PRICE * 2`, gives one value as canonical text, or null when it is missing. */
export function compileTerm(labelled: Term): RowReader<string | null> {
  const term = unlabelled(labelled);
  switch (term.kind) {
    case "literal":
      return () => term.value;
    case "cell":
      return (row) => textAt(row, term.slot);
    case "parameter":
      return (_row, { parameters }) => (parameters[term.index] ?? null) as string | null;
    case "cursorValue": {
      const read = memoizeLast((cursor: string) => readCursor(cursor, term));
      return (_row, { parameters }) => read(parameters[term.parameter] as string);
    }
    case "coalesce": {
      const operands = term.operands.map(compileTerm);
      return (row, runtime) =>
        operands.reduce<string | null>((found, read) => found ?? read(row, runtime), null);
    }
    case "case": {
      const [holds, then, otherwise] = [
        compileCondition(term.condition),
        compileTerm(term.then),
        compileTerm(term.otherwise),
      ];
      return (row, runtime) => (holds(row, runtime) ? then(row, runtime) : otherwise(row, runtime));
    }
    case "atomized": {
      const read = compileValue(term.value);
      return (row, runtime) => atomizedText(read(row, runtime), term);
    }
    case "operation":
      return compileOperationTerm(term);
    default:
      throw new Error(`Internal error: the planner left a term of kind ${term.kind} for memory.`);
  }
}

/** Like `compileTerm`, but a column's unfit value is given, as a source gives it, and not thrown. */
export function compileCell(labelled: Term): RowReader<string | null | UnfitValue> {
  const term = unlabelled(labelled);
  if (term.kind === "cell") return (row) => cellAt(row, term.slot);
  if (term.kind !== "atomized" || term.mode !== "declared") return compileTerm(term);
  const read = compileValue(term.value);
  return (row, runtime) => {
    const items = read(row, runtime);
    return unfitIn(items[0]) ?? atomizedText(items, term);
  };
}

function compileOperationTerm({
  operator,
  operands,
  type,
}: Term & { kind: "operation" }): RowReader<string | null> {
  const [only] = operands;
  // Canonical text is what a cast to a string gives.
  if (operator === "cast" && only && keepsText(type, XS.string)) return compileTerm(only);
  const readers = operands.map(compileAtomic);
  const apply = compileOperation(operator, operands.length, type);
  return (row, runtime) => {
    const values = readers.map((read) => read(row, runtime));
    return values.every((value) => value !== undefined) ? atomicText(apply(values)) : null;
  };
}

/** A term's value with its type, for arithmetic and ordering. */
export function compileAtomic(term: Term): RowReader<Atomic | undefined> {
  return typed(compileTerm(term), term.type);
}

export function compileSortKey(term: Term): RowReader<Atomic | number | undefined> {
  if (term.kind !== "atomized" || term.mode !== "sortKey")
    return rankingUnfit(compileAtomic(term), term, compileCell);
  const read = compileValue(term.value);
  return (row, runtime) => atomizeOptional(read(row, runtime), "An order key");
}

/** A condition, such as `PRICE > 10`, gives true or false. There is no "unknown" as in SQL. */
export function compileCondition(condition: Condition): RowReader<boolean> {
  switch (condition.kind) {
    case "and":
    case "or": {
      const operands = condition.operands.map(compileCondition);
      return condition.kind === "and"
        ? (row, runtime) => operands.every((holds) => holds(row, runtime))
        : (row, runtime) => operands.some((holds) => holds(row, runtime));
    }
    case "not": {
      const holds = compileCondition(condition.operand);
      return (row, runtime) => !holds(row, runtime);
    }
    case "missing": {
      const read = compileTerm(condition.term);
      return testingUnfit((row, runtime) => read(row, runtime) === null, condition, compileCell);
    }
    case "compare":
      return testingUnfit(compileComparison(condition, compileTerm), condition, compileCell);
    case "same": {
      const [left, right] = [compileTerm(condition.left), compileTerm(condition.right)];
      const key = (text: string | null): string | null => text && equalityText(text, condition.left.type);
      return (row, runtime) => key(left(row, runtime)) === key(right(row, runtime));
    }
    case "in":
      return testingUnfit(
        compileIn(condition, compileTerm, compileList(condition.list)),
        condition,
        compileCell,
      );
    case "text":
      return compileText(condition, compileTerm);
    case "truth": {
      const [read, { guess }] = [compileValue(condition.value), condition];
      return (row, runtime) => {
        const items = read(row, runtime);
        if (guess && items[0]?.kind === "atomic" && isNumeric(items[0]))
          throw new SpeculationFailed(undefined, { guess });
        return effectiveBooleanValue(items);
      };
    }
    case "assumed": {
      const holds = compileCondition(condition.operand);
      return (row, runtime) => {
        if (holds(row, runtime)) return true;
        throw new SpeculationFailed(undefined, { guess: condition.guess });
      };
    }
    case "exists":
      throw new Error("Internal error: the planner left a subquery for memory.");
  }
}

export function compileList(list: List): RowReader<readonly string[]> {
  if (list.kind === "cellList") return (row) => listAt(row, list.slot);
  if (list.kind === "ruleList") return (_row, { run }) => run.session.access.allowedBy(list.test);
  if (list.kind === "parameterList")
    return (_row, { parameters }) => parameters[list.index] as readonly string[];
  if (list.kind === "atomizedList") {
    const [read, textsOf] = [
      compileValue(list.value),
      memoizeLast((items: Sequence) => atomizedTexts(items, list)),
    ];
    return (row, runtime) => textsOf(read(row, runtime));
  }
  throw new Error(`Internal error: the planner left a list of kind ${list.kind} for memory.`);
}

/** A value, such as `<TOTAL>{ PRICE * 2 }</TOTAL>`, gives XQuery items: for the evaluator, and for clients that take XML. */
export function compileValue(value: Value): RowReader<Sequence> {
  switch (value.kind) {
    case "cellItems":
      return (row) => itemsAt(row, value.slot);
    case "cellRow":
      return (row, { run }) => [
        run.session.rowElement(
          value.table,
          value.slots.map((slot) => cellAt(row, slot)),
        ),
      ];
    case "parameterItems":
      return (_row, { parameters }) => (parameters[value.index] as { items: Sequence } | null)?.items ?? [];
    case "scalar": {
      const read = compileTerm(value.term);
      return (row, runtime) => {
        const text = read(row, runtime);
        return text === null ? [] : [parseStored(text, value.term.type)];
      };
    }
    case "sequence": {
      const parts = value.items.map(compileValue);
      return (row, runtime) => parts.flatMap((read) => read(row, runtime));
    }
    case "if": {
      const [holds, then, otherwise] = [
        compileCondition(value.condition),
        compileValue(value.then),
        compileValue(value.otherwise),
      ];
      return (row, runtime) => (holds(row, runtime) ? then(row, runtime) : otherwise(row, runtime));
    }
    case "element":
      return compileElement(value, compileValue);
    case "attribute": {
      const read = compileTerm(value.term);
      return (row, runtime) => [createAttribute(value.name, read(row, runtime) ?? "", value.declared)];
    }
    case "textNode": {
      const read = compileTerm(value.term);
      return (row, runtime) => [{ kind: "text", parent: undefined, value: read(row, runtime) ?? "" }];
    }
    case "members": {
      const read = compileValue(value.parent);
      return (row, runtime) => read(row, runtime).flatMap((parent) => childrenFor(parent, value.member));
    }
    case "converted": {
      const [read, convert] = [
        compileValue(value.value),
        compileConversion(value.sequenceType, value.module, value.what),
      ];
      return (row, runtime) => convert(read(row, runtime));
    }
    case "restricted": {
      const read = compileValue(value.value);
      return (row, runtime) =>
        restrictItems(read(row, runtime), value.restriction, runtime.run.session.access);
    }
    case "replaced": {
      const [parent, children] = [compileValue(value.parent), compileValue(value.children)];
      return (row, runtime) =>
        parent(row, runtime).map((item) =>
          item.kind === "element" ? replaceChildren(item, value.member, children(row, runtime)) : item,
        );
    }
    default:
      throw new Error(`Internal error: the planner left a value of kind ${value.kind} for memory.`);
  }
}
