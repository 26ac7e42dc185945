import { loosenessNamed } from "../../xquery/functions/bea/sql-equal.js";
import { findBuiltin } from "../../xquery/functions/registry.js";
import { BEA_NAMESPACE, FN_NAMESPACE } from "../../xquery/namespaces.js";
import type { Call } from "../../xquery/syntax/ast.js";
import { XS } from "../../xsd/builtin-types.js";
import type { Primitive, SimpleType } from "../../xsd/schema.js";
import { FALSE, not, textTest, TRUE, isLooseEquality } from "../algebra/conditions.js";
import type { Condition, Operator, Term, Value } from "../algebra/nodes.js";
import { booleanTerm, cast, isNumber, literal, mayBeMissing, operation } from "../algebra/terms.js";
import { isStatic, occurrenceOf, scalar, someItem } from "../algebra/values.js";
import { average, count, distinctValues, extreme, sum } from "./aggregates.js";
import type { Analyser } from "./analyser.js";
import { asNumber } from "./arithmetic.js";
import { atomize, stringOrEmpty, termOf, textOf } from "./atomize.js";
import { calculateDates, DURATION_PARTS, partOfDuration } from "./dates.js";
import { speculate } from "./logic.js";
import { pieceFor, pieceOver } from "./pieces.js";
import type { Scope } from "./scope.js";
import { reverse, roundedSubsequence } from "./by-position.js";
import { STRING_READERS, stringArgument } from "./strings.js";
import { subsequence } from "./subsequence.js";

/** Reads a call of one built-in function, given its analysed arguments. Undefined leaves it to the evaluator. */
type CallReader = (args: readonly Value[], analyser: Analyser) => Value | undefined;

export function analyseBuiltin(analyser: Analyser, expr: Call, scope: Scope): Value {
  const builtin = findBuiltin(expr.name, expr.args.length);
  const [first, second, third] = expr.args;
  if (builtin?.kind === "special") {
    if (builtin.form === "async" && first) return analyser.expression(first, scope);
    if (builtin.form !== "if-then-else" || !first || !second || !third)
      return pieceFor(analyser, expr, scope);
    return analyser.conditional(first, second, third, scope);
  }
  const name = `${PREFIXES.get(expr.name.uri) ?? ""}:${expr.name.local}`;
  if (first && (name === "fn:not" || name === "fn:boolean")) {
    const condition = analyser.condition(first, scope);
    return truthValue(name === "fn:not" ? not(condition) : condition);
  }
  const args = expr.args.map((arg) => analyser.expression(arg, scope));
  const [named = scope.focus] = args;
  if (
    (name === "fn:local-name" || name === "fn:name") &&
    named?.kind === "element" &&
    (name === "fn:local-name" || named.name.uri === "")
  )
    return scalar(literal(named.name.local, XS.string));
  const clock = CLOCKS.get(name);
  if (clock)
    return scalar({
      kind: "atomized",
      type: clock,
      value: pieceFor(analyser, expr, scope),
      mode: "declared",
    });
  const read = READERS.get(`${name}#${args.length}`) ?? READERS.get(name);
  return read?.(args, analyser) ?? pieceOver(analyser, expr, scope, args);
}

const PREFIXES = new Map([
  [FN_NAMESPACE, "fn"],
  [BEA_NAMESPACE, "fn-bea"],
]);

/** The evaluator has the request's time. Knowing its type lets arithmetic on it be read. */
const CLOCKS = new Map([
  ["fn:current-date", XS.date],
  ["fn:current-dateTime", XS.dateTime],
]);

function giving(read: (args: readonly Value[]) => Term | undefined): CallReader {
  return (args) => {
    const term = read(args);
    return term && scalar(term);
  };
}

function difference(primitive: Primitive): [string, CallReader] {
  return [
    `fn:subtract-${primitive}s-yielding-dayTimeDuration`,
    giving((args) => {
      const [a, b] = args.map(termOf);
      return a?.type.primitive === primitive && b?.type.primitive === primitive
        ? calculateDates("subtract", a, b)
        : undefined;
    }),
  ];
}

function truthValue(condition: Condition): Value {
  return scalar(booleanTerm(condition));
}

function unary(read: (value: Value) => Value | undefined): CallReader {
  return ([value]) => value && read(value);
}

function integerArgument(value: Value | undefined): Term | undefined {
  const term = value && termOf(value);
  return term?.type.primitive === "integer" ? term : undefined;
}

/** For functions that read `()` as the empty string, such as `fn:upper-case`. */
function onString(operator: Operator, type: SimpleType): [string, CallReader] {
  return [
    `${operator}#1`,
    unary((value) => {
      const text = stringArgument(value);
      return text && scalar(operation(operator, [stringOrEmpty(text)], type));
    }),
  ];
}

/** For functions that give `()` for `()`, such as `fn:year-from-date`. */
function onOptional(operator: Operator, takes: Primitive, type: SimpleType): [string, CallReader] {
  return [
    `${operator}#1`,
    unary((value) => {
      const term = termOf(value);
      const fits = term && (term.type.primitive === takes || term.type.primitive === "untypedAtomic");
      return fits
        ? scalar(operation(operator, [term.type.primitive === takes ? term : cast(term, XS[takes])], type))
        : undefined;
    }),
  ];
}

function onNumber(operator: Operator): [string, CallReader] {
  return [
    `${operator}#1`,
    unary((value) => {
      const term = asNumber(termOf(value));
      return term && scalar(operation(operator, [term], XS[term.type.primitive]));
    }),
  ];
}

function searching(operator: (Condition & { kind: "text" })["operator"]): CallReader {
  return ([subject, sought], analyser) => {
    const text = stringArgument(subject);
    const pattern =
      text &&
      sought &&
      (stringArgument(sought) ??
        (termOf(sought) ? undefined : speculate(analyser, sought, text, "valueComparison")));
    if (!text || !pattern) return undefined;
    if (operator === "sqlLike" || isLooseEquality(operator))
      return truthValue(textTest(operator, text, pattern));
    // A missing regular expression is an error, which the evaluator raises.
    if (operator === "matches" && mayBeMissing(pattern)) return undefined;
    return truthValue(textTest(operator, stringOrEmpty(text), stringOrEmpty(pattern)));
  };
}

const sqlEqual: CallReader = (args, analyser) => {
  const ignored = stringArgument(args[2]);
  const looseness = ignored?.kind === "literal" ? loosenessNamed(ignored.value) : undefined;
  return looseness && searching(`equalIgnoring ${looseness}`)(args, analyser);
};

const concat: CallReader = (args) => {
  const terms = args.flatMap((arg) => termOf(arg) ?? []);
  return terms.length === args.length
    ? scalar(operation("fn:concat", terms.map(stringOrEmpty), XS.string))
    : undefined;
};

const substring: CallReader = ([subject, ...bounds]) => {
  const text = stringArgument(subject);
  const terms = bounds.flatMap((bound) => integerArgument(bound) ?? []).filter((term) => !mayBeMissing(term));
  return text && terms.length === bounds.length
    ? scalar(operation("fn:substring", [stringOrEmpty(text), ...terms], XS.string))
    : undefined;
};

const slice: CallReader = ([value, ...bounds], analyser) => {
  const guess = (bound: Value): Term | undefined =>
    analyser.options.speculative && !termOf(bound)
      ? { kind: "atomized", type: XS.integer, value: bound, mode: "valueComparison" }
      : undefined;
  const terms = bounds.flatMap((bound) => termOf(bound) ?? guess(bound) ?? []);
  const [start, length] = terms;
  if (!value || !isStatic(value) || !start || terms.length < bounds.length) return undefined;
  if (terms.every(({ type }) => type.primitive === "integer")) return subsequence(value, start, length);
  // A missing bound is an error, which the evaluator raises.
  const isUsable = terms.every((term) => isNumber(term.type) && !mayBeMissing(term));
  return isUsable ? roundedSubsequence(value, start, length) : undefined;
};

function existence(wanted: boolean): CallReader {
  return unary((value) => {
    if (!isStatic(value)) return undefined;
    const found = someItem(value, () => TRUE);
    return truthValue(wanted ? found : not(found));
  });
}

/** By name, or by name and number of arguments. */
const READERS = new Map<string, CallReader>([
  ["fn:true", () => truthValue(TRUE)],
  ["fn:false", () => truthValue(FALSE)],
  ["fn:data#1", unary(atomize)],
  [
    "fn:string#1",
    unary((value) => {
      const text = textOf(value);
      return text && scalar(stringOrEmpty(text));
    }),
  ],
  ["fn:unordered", unary((value) => value)],
  ["fn:zero-or-one", unary((value) => (occurrenceOf(value).max <= 1 ? value : undefined))],
  [
    "fn:exactly-one",
    unary((value) => (occurrenceOf(value).min === 1 && occurrenceOf(value).max === 1 ? value : undefined)),
  ],
  ["fn:exists", existence(true)],
  ["fn:empty", existence(false)],
  ["fn:count", unary(count)],
  ["fn:sum#1", unary(sum)],
  ["fn:avg", unary(average)],
  ["fn:min#1", unary((value) => extreme("min", value))],
  ["fn:max#1", unary((value) => extreme("max", value))],
  ["fn:distinct-values#1", unary(distinctValues)],
  ["fn:subsequence", slice],
  ["fn:reverse", unary(reverse)],
  ["fn:concat", concat],
  ["fn:substring", substring],
  ["fn:contains#2", searching("contains")],
  ["fn:starts-with#2", searching("startsWith")],
  ["fn:ends-with#2", searching("endsWith")],
  ["fn:matches#2", searching("matches")],
  ["fn-bea:sql-equal#3", sqlEqual],
  ["fn-bea:sql-like#2", searching("sqlLike")],
  ...Object.entries(STRING_READERS).map(([name, read]) => [name, giving(read)] as const),
  onString("fn:normalize-space", XS.string),
  onString("fn:upper-case", XS.string),
  onString("fn:lower-case", XS.string),
  onString("fn:string-length", XS.integer),
  onOptional("fn-bea:trim", "string", XS.string),
  onOptional("fn-bea:trim-left", "string", XS.string),
  onOptional("fn-bea:trim-right", "string", XS.string),
  onOptional("fn-bea:date-from-dateTime", "dateTime", XS.date),
  onOptional("fn:year-from-date", "date", XS.integer),
  onOptional("fn:month-from-date", "date", XS.integer),
  onOptional("fn:day-from-date", "date", XS.integer),
  onOptional("fn:year-from-dateTime", "dateTime", XS.integer),
  onOptional("fn:month-from-dateTime", "dateTime", XS.integer),
  onOptional("fn:day-from-dateTime", "dateTime", XS.integer),
  onOptional("fn:hours-from-dateTime", "dateTime", XS.integer),
  onOptional("fn:minutes-from-dateTime", "dateTime", XS.integer),
  onOptional("fn:seconds-from-dateTime", "dateTime", XS.decimal),
  onOptional("fn:hours-from-time", "time", XS.integer),
  onOptional("fn:minutes-from-time", "time", XS.integer),
  onOptional("fn:seconds-from-time", "time", XS.decimal),
  onOptional("fn-bea:time-from-dateTime", "dateTime", XS.time),
  onOptional("fn-bea:remove-timezone-from-dateTime", "dateTime", XS.dateTime),
  difference("date"),
  difference("dateTime"),
  ...Object.entries(DURATION_PARTS).map(([name, part]): [string, CallReader] => [
    `fn:${name}-from-duration`,
    giving((args) => {
      const [duration] = args.map(termOf);
      return duration && partOfDuration(duration, part);
    }),
  ]),
  onNumber("fn:abs"),
  onNumber("fn:ceiling"),
  onNumber("fn:floor"),
  onNumber("fn:round"),
]);
