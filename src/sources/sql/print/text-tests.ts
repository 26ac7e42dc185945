import { required } from "../../../common/errors.js";
import { isLooseEquality } from "../../../plan/algebra/conditions.js";
import type { Condition, Term } from "../../../plan/algebra/nodes.js";
import { isJsonTest } from "../../../plan/json-test.js";
import { SpeculationFailed } from "../../../plan/statement.js";
import { sqlLike } from "../../../xquery/functions/bea/sql-like.js";
import { translateRegex } from "../values/regex-translation.js";
import { asBound, type Bound } from "./bound-term.js";
import { textParameter } from "./bound.js";
import { exactText } from "./collations.js";
import type { Dialect } from "./dialect.js";
import { printJsonTest } from "./json-tests.js";
import { maybe, type Scalar, type Test } from "./scalar.js";
import type { Scope } from "./scope.js";
import { inLetterCase } from "./string-functions.js";

type TextCondition = Condition & { readonly kind: "text" };

const literally = (text: string): string => text.replace(/[\\%_]/g, "\\$&");

/** Fails as it would in memory, on a pattern that is too long or ends in its escape character. */
function checked(pattern: string): string {
  sqlLike("", pattern, "\\");
  return pattern;
}

/** Each as a pattern for LIKE, whose escape character is the backslash. */
const LIKE_PATTERNS = {
  like: checked,
  sqlLike: (pattern: string) => pattern.replaceAll("\\", "\\\\"),
  contains: (text: string) => `%${literally(text)}%`,
  startsWith: (text: string) => `${literally(text)}%`,
  endsWith: (text: string) => `%${literally(text)}`,
};

export function printTextTest({ operator, term, pattern }: TextCondition, scope: Scope): Test {
  if (isJsonTest(operator)) return printJsonTest(operator, term, pattern, scope);
  const { printer } = scope;
  const { dialect } = printer;
  if (isLooseEquality(operator)) return equalsAsColumn([term, pattern], scope);
  const text = printer.term(term, scope);
  const bound = asBound(pattern);
  if (!bound)
    return withComputedPattern(
      operator,
      exactText(text, dialect),
      exactText(printer.term(pattern, scope), dialect),
      dialect,
    );
  if (operator === "ilike") return likeInLowerCase(text, bound, scope);
  if (operator === "matches") {
    printer.guesses = true;
    const regex = required(dialect.regex, "regular expressions");
    const translated = textParameter(bound, operator, (source) => translateRegex(source, regex), scope);
    return maybe(regex.matches(dialect.exact(text), translated.sql));
  }
  const write = (value: string): string => dialect.likePattern(LIKE_PATTERNS[operator](value));
  return maybe(dialect.like(dialect.likeOperand(text), textParameter(bound, operator, write, scope).sql));
}

/** The `=` of whichever side is a column, as a foreign key's check uses it. */
function equalsAsColumn(terms: readonly [Term, Term], scope: Scope): Test {
  const print = (term: Term): Scalar => {
    const bound = asBound(term);
    return bound ? textParameter(bound, "equal", (text) => text, scope) : scope.printer.term(term, scope);
  };
  const [left, right] = [print(terms[0]), print(terms[1])];
  const [{ stored, sql }, other] = left.stored ? [left, right] : [right, left];
  if (stored && stored.domain === other.stored?.domain) return maybe(`${stored.sql} = ${other.stored.sql}`);
  return maybe(stored?.seek?.(other.sql) ?? `${sql} = ${other.sql}`);
}

function likeInLowerCase(text: Scalar, bound: Bound, scope: Scope): Test {
  const { printer } = scope;
  const { involved } = printer.dialect.caseQuirks.lower;
  const write = (pattern: string): string => {
    const lowered = pattern.toLowerCase();
    if ([...lowered].some((character) => involved?.has(character))) {
      throw new SpeculationFailed("The database maps a letter of the pattern in another way.");
    }
    return printer.dialect.likePattern(checked(lowered));
  };
  const lowered = involved
    ? printer.dialect.mapCase(text, "lower")
    : inLetterCase(text, "lower", printer).sql;
  return maybe(printer.dialect.like(lowered, textParameter(bound, "ilike", write, scope).sql));
}

function withComputedPattern(
  operator: TextCondition["operator"],
  text: Scalar,
  part: Scalar,
  dialect: Dialect,
): Test {
  if (operator === "contains") return maybe(`${dialect.position(part.sql, text.sql)} > 0`);
  if (operator !== "startsWith" && operator !== "endsWith") {
    throw new Error(`Internal error: a computed pattern for ${operator} reached a source.`);
  }
  const end = dialect[operator === "startsWith" ? "left" : "right"](text.sql, dialect.length(part.sql));
  return maybe(`${end} = ${part.sql}`);
}
