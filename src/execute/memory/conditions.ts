import type { Condition, List } from "../../plan/algebra/nodes.js";
import { sqlLike } from "../../xquery/functions/bea/sql-like.js";
import { effectiveBooleanValue } from "../../xquery/operators/effective-boolean-value.js";
import { isFloating } from "../../plan/algebra/terms.js";
import { valueCompare } from "../../xsd/compare.js";
import { matches } from "../../xsd/regex/regex.js";
import type { Reader } from "../runtime.js";
import { equalityText, isEqualByText } from "./atomics.js";
import { listAt } from "./cells.js";
import { compileAtomic, compileTerm, remembering } from "./terms.js";
import { compileValue } from "./values.js";

type TextCondition = Condition & { kind: "text" };

const TEXT_TESTS: Record<TextCondition["operator"], (text: string, pattern: string) => boolean> = {
  contains: (text, part) => text.includes(part),
  startsWith: (text, part) => text.startsWith(part),
  endsWith: (text, part) => text.endsWith(part),
  like: (text, pattern) => sqlLike(text, pattern, "\\"),
  ilike: (text, pattern) => sqlLike(text.toLowerCase(), pattern.toLowerCase(), "\\"),
  sqlLike: (text, pattern) => sqlLike(text, pattern),
  matches: (text, pattern) => matches(text, pattern),
};

export function compileCondition(condition: Condition): Reader<boolean> {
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
      return (row, runtime) => read(row, runtime) === null;
    }
    case "compare":
      return compileComparison(condition);
    case "same": {
      const [left, right] = [compileTerm(condition.left), compileTerm(condition.right)];
      const key = (text: string | null): string | null => text && equalityText(text, condition.left.type);
      return (row, runtime) => key(left(row, runtime)) === key(right(row, runtime));
    }
    case "in":
      return compileIn(condition);
    case "text":
      return compileText(condition);
    case "truth": {
      const read = compileValue(condition.value);
      return (row, runtime) => effectiveBooleanValue(read(row, runtime));
    }
    case "exists":
      throw new Error("Internal error: the planner left a subquery for memory.");
  }
}

function compileText({ term, pattern, operator }: TextCondition): Reader<boolean> {
  const holds = onBoth(compileTerm(term), compileTerm(pattern), TEXT_TESTS[operator]);
  if (operator === "startsWith" || operator === "endsWith") return holds;
  return (row, runtime) => {
    const started = performance.now();
    try {
      return holds(row, runtime);
    } finally {
      runtime.run.state.countMatch(performance.now() - started);
    }
  };
}

function onBoth<T>(
  left: Reader<T | null | undefined>,
  right: Reader<T | null | undefined>,
  test: (a: T, b: T) => boolean,
): Reader<boolean> {
  return (row, runtime) => {
    const a = left(row, runtime);
    if (a === null || a === undefined) return false;
    const b = right(row, runtime);
    return b !== null && b !== undefined && test(a, b);
  };
}

function compileComparison({ operator, left, right }: Condition & { kind: "compare" }): Reader<boolean> {
  if ((operator === "eq" || operator === "ne") && isEqualByText(left.type)) {
    return onBoth(compileTerm(left), compileTerm(right), (a, b) => (a === b) === (operator === "eq"));
  }
  return onBoth(compileAtomic(left), compileAtomic(right), (a, b) => valueCompare(operator, a, b));
}

function compileIn({ term, list }: Condition & { kind: "in" }): Reader<boolean> {
  const setOf = remembering(
    (texts: readonly string[]) => new Set(texts.map((text) => equalityText(text, list.type))),
  );
  const readList = compileList(list);
  const read = compileTerm(term);
  return (row, runtime) => {
    const text = read(row, runtime);
    if (text === null || (text === "NaN" && isFloating(term.type))) return false;
    return setOf(readList(row, runtime)).has(equalityText(text, term.type));
  };
}

export function compileList(list: List): Reader<readonly string[]> {
  if (list.kind === "cellList") return (row) => listAt(row, list.slot);
  if (list.kind === "ruleList") return (_row, { run }) => run.session.access.allowedBy(list.test);
  if (list.kind === "parameterList")
    return (_row, { parameters }) => parameters[list.index] as readonly string[];
  throw new Error(`Internal error: the planner left a list of kind ${list.kind} for memory.`);
}
