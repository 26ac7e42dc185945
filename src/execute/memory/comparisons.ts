import { isLooseEquality } from "../../plan/algebra/conditions.js";
import type { Condition, Term } from "../../plan/algebra/nodes.js";
import { isEqualByText, isFloating } from "../../plan/algebra/terms.js";
import { isJsonTest } from "../../plan/json-test.js";
import { sqlEqual } from "../../xquery/functions/bea/sql-equal.js";
import type { TextTest } from "../../plan/selection.js";
import { sqlLike } from "../../xquery/functions/bea/sql-like.js";
import { valueCompare } from "../../xsd/compare.js";
import { matches } from "../../xsd/regex/regex.js";
import type { RowReader } from "../runtime.js";
import { equalityText, typed } from "./atomics.js";
import { jsonTester } from "./json-tests.js";
import { memoizeLast } from "./memoize-last.js";

type CompileTerm = (term: Term) => RowReader<string | null>;

type TextCondition = Condition & { kind: "text" };

const TEXT_TESTS: Record<TextTest | "sqlLike", (text: string, pattern: string) => boolean> = {
  contains: (text, part) => text.includes(part),
  startsWith: (text, part) => text.startsWith(part),
  endsWith: (text, part) => text.endsWith(part),
  like: (text, pattern) => sqlLike(text, pattern, "\\"),
  ilike: (text, pattern) => sqlLike(text.toLowerCase(), pattern.toLowerCase(), "\\"),
  sqlLike: (text, pattern) => sqlLike(text, pattern),
  matches: (text, pattern) => matches(text, pattern),
};

/** Matches text against a pattern. A match that can be slow counts against `maxPatternMs`. */
export function compileText(
  { term, pattern, operator }: TextCondition,
  compileTerm: CompileTerm,
): RowReader<boolean> {
  if (isLooseEquality(operator)) {
    const ignored = operator.slice(operator.indexOf(" ") + 1);
    return onBoth(compileTerm(term), compileTerm(pattern), (a, b) => sqlEqual(a, b, ignored));
  }
  if (isJsonTest(operator)) return onBoth(compileTerm(term), compileTerm(pattern), jsonTester(operator));
  const holds = onBoth(compileTerm(term), compileTerm(pattern), TEXT_TESTS[operator]);
  if (operator === "startsWith" || operator === "endsWith") return holds;
  return (row, runtime) => {
    const started = performance.now();
    try {
      return holds(row, runtime);
    } finally {
      (runtime.patterns ?? runtime.run.state).countMatch(performance.now() - started);
    }
  };
}

/** Applies `test` to two operands. As in XQuery, it is false when either is missing. */
function onBoth<T>(
  left: RowReader<T | null | undefined>,
  right: RowReader<T | null | undefined>,
  test: (a: T, b: T) => boolean,
): RowReader<boolean> {
  return (row, runtime) => {
    const a = left(row, runtime);
    if (a === null || a === undefined) return false;
    const b = right(row, runtime);
    return b !== null && b !== undefined && test(a, b);
  };
}

export function compileComparison(
  { operator, left, right }: Condition & { kind: "compare" },
  compileTerm: CompileTerm,
): RowReader<boolean> {
  if ((operator === "eq" || operator === "ne") && isEqualByText(left.type)) {
    return onBoth(compileTerm(left), compileTerm(right), (a, b) => (a === b) === (operator === "eq"));
  }
  const [readLeft, readRight] = [typed(compileTerm(left), left.type), typed(compileTerm(right), right.type)];
  return onBoth(readLeft, readRight, (a, b) => valueCompare(operator, a, b));
}

export function compileIn(
  { term, list }: Condition & { kind: "in" },
  compileTerm: CompileTerm,
  readList: RowReader<readonly string[]>,
): RowReader<boolean> {
  const setOf = memoizeLast(
    (texts: readonly string[]) => new Set(texts.map((text) => equalityText(text, list.type))),
  );
  const read = compileTerm(term);
  return (row, runtime) => {
    const text = read(row, runtime);
    if (text === null || (text === "NaN" && isFloating(term.type))) return false;
    return setOf(readList(row, runtime)).has(equalityText(text, term.type));
  };
}
