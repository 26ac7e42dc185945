import type { Declinable, Family } from "../../../dataspace/config/settings/decline.js";
import type { Operator, Term } from "../../../plan/algebra/nodes.js";
import { freeRanges } from "../../../plan/algebra/ranges.js";
import { isFloating, isText, keepsText } from "../../../plan/algebra/terms.js";
import { isTerm, mapChildren, type Node } from "../../../plan/algebra/walk.js";
import { isJsonTest } from "../../../plan/json-test.js";
import type { SimpleType } from "../../../xsd/schema.js";
import { asBound } from "./bound-term.js";
import type { DialectKind } from "./dialect.js";
import { formOf, type Form } from "./scalar.js";

type Matcher = (node: Node) => boolean;

function operators(...names: readonly Operator[]): Matcher {
  return (node) => node.kind === "operation" && names.includes(node.operator);
}

const isArithmetic = operators("add", "subtract", "multiply", "divide", "idiv", "mod", "negate", "fn:abs");
const isRounding = operators("fn:ceiling", "fn:floor", "fn:round");
const isTrim = operators("fn-bea:trim", "fn-bea:trim-left", "fn-bea:trim-right");
const isSubstring = operators("fn:substring");
const isRewriting = operators(
  "fn:substring-before",
  "fn:substring-after",
  "fn:normalize-space",
  "fn:translate",
  "fn:replace",
  "fn-bea:pad-left",
  "fn-bea:pad-right",
);
const isCaseMapping = operators("fn:upper-case", "fn:lower-case");

export function termsIn(node: Node): Term[] {
  const terms: Term[] = [];
  mapChildren(node, (child) => {
    if (isTerm(child)) terms.push(child);
    return child;
  });
  return terms;
}

/** Arithmetic, rounding and sums that take or give a number of some type. */
function arithmeticOn(isOfType: (term: Term) => boolean): Matcher {
  return (node) =>
    isTerm(node) &&
    (isArithmetic(node) || isRounding(node) || ("function" in node && node.function === "sum")) &&
    [node, ...termsIn(node)].some(isOfType);
}

/**
 * The node's literal and bound texts that give a wrong answer if they are empty and the database takes them for
 * null. Equality is safe: such a database holds no empty string, so `name = ''` rightly finds nothing.
 */
export function textsThatMustNotBeEmpty(node: Node): Term[] {
  const findsEqual = node.kind === "same" || (node.kind === "compare" && node.operator === "eq");
  const operands = node.kind === "table" ? [] : termsIn(node).map(asBound);
  if (findsEqual && operands.includes(undefined)) return [];
  return operands.flatMap((operand) => (operand && isText(operand.type) ? [operand] : []));
}

const FAMILY_OF: Readonly<Record<Form, Family>> = {
  integer: "number",
  decimal: "number",
  float: "double",
  double: "double",
  boolean: "boolean",
  text: "text",
  date: "date",
  dateTime: "date",
  time: "date",
  duration: "duration",
  binary: "binary",
};

export function familyOf(type: SimpleType): Family {
  return FAMILY_OF[formOf(type)];
}

const isEquality = (operator: string): boolean => operator === "eq" || operator === "ne";

function equated(node: Node): readonly Term[] {
  if (node.kind === "groups") return node.keys;
  if (node.kind === "in") return [node.term];
  if ("distinct" in node && node.distinct && node.argument) return [node.argument];
  return node.kind === "same" || (node.kind === "compare" && isEquality(node.operator)) ? [node.left] : [];
}

function ordered(node: Node): readonly Term[] {
  if (node.kind === "orderKey") return [node.term];
  if (node.kind === "compare") return isEquality(node.operator) ? [] : [node.left];
  return isTerm(node) && "function" in node && /^(min|max)$/.test(node.function) ? [node] : [];
}

function among(termsOf: (node: Node) => readonly Term[], family: Family): Matcher {
  return (node) => termsOf(node).some(({ type }) => familyOf(type) === family);
}

/** No single node shows these, so the planner and the printer ask about them by name. */
type Strategy = "lateralJoins" | "outerJoins" | "batches";

/** For each name, the parts of a query that stay in memory when a dialect declines it. */
const MATCHERS: Readonly<Record<Exclude<Declinable, Strategy>, Matcher>> = {
  numberEquality: among(equated, "number"),
  numberOrder: among(ordered, "number"),
  textEquality: among(equated, "text"),
  textOrder: among(ordered, "text"),
  doubleEquality: among(equated, "double"),
  doubleOrder: among(ordered, "double"),
  dateEquality: among(equated, "date"),
  dateOrder: among(ordered, "date"),
  booleanEquality: among(equated, "boolean"),
  booleanOrder: among(ordered, "boolean"),
  durationEquality: among(equated, "duration"),
  durationOrder: among(ordered, "duration"),
  binaryEquality: among(equated, "binary"),
  binaryOrder: among(ordered, "binary"),
  nullTests: (node) => node.kind === "missing" || node.kind === "same",
  negation: (node) => node.kind === "not",
  matches: (node) => node.kind === "text" && node.operator === "matches",
  /** Also `contains`, `starts-with` and `ends-with`. */
  like: (node) => node.kind === "text" && node.operator !== "matches" && !isJsonTest(node.operator),
  letterCase: (node) => isCaseMapping(node) || (node.kind === "text" && node.operator === "ilike"),
  concat: operators("fn:concat"),
  stringLength: operators("fn:string-length"),
  substring: isSubstring,
  trim: isTrim,
  textRewriting: isRewriting,
  /** Whatever may make an empty string, for a database that takes one for null. */
  emptyStrings: (node) =>
    isSubstring(node) ||
    isTrim(node) ||
    isRewriting(node) ||
    textsThatMustNotBeEmpty(node).some((text) => text.kind === "literal" && text.value === ""),
  integerArithmetic: arithmeticOn(({ type }) => type.primitive === "integer"),
  decimalArithmetic: arithmeticOn(({ type }) => type.primitive === "decimal"),
  doubleArithmetic: arithmeticOn(({ type }) => isFloating(type)),
  dateParts: (node) => node.kind === "operation" && node.operator.includes("-from-"),
  /** Also the parts of a value that need a type for times, or fractions of a second. */
  dateArithmetic: operators(
    "add-seconds",
    "add-months",
    "seconds-between",
    "units",
    "duration",
    "fn:seconds-from-dateTime",
    "fn:hours-from-time",
    "fn:minutes-from-time",
    "fn:seconds-from-time",
    "fn-bea:time-from-dateTime",
    "fn-bea:remove-timezone-from-dateTime",
  ),
  casts: (node) =>
    node.kind === "operation" &&
    node.operator === "cast" &&
    !node.operands.every(({ type }) => keepsText(type, node.type)),
  conditionals: (node) => node.kind === "case" || node.kind === "coalesce",
  lists: (node) => node.kind === "in",
  subqueries: (node) => node.kind === "exists" || node.kind === "aggregate",
  paging: (node) => node.kind === "slice" || (node.kind === "aggregate" && node.function === "first"),
  /** Also a subquery that refers to the query around it. */
  joins: (node) => freeRanges(node).size > 1,
  grouping: (node) => node.kind === "groups",
  /**
   * Groups that keep the order of their first rows. A limit for each key of a batch needs a window too, unless it
   * can be a lateral join; without either, each key gets a statement of its own.
   */
  windows: (node) =>
    (node.kind === "groups" && node.relation.order.length > 0) ||
    (node.kind === "groupAggregate" && node.function === "position"),
};

export function isDeclined(node: Node, declines: readonly Declinable[]): boolean {
  const matchers: Partial<Record<Declinable, Matcher>> = MATCHERS;
  return declines.some((name) => matchers[name]?.(node));
}

/** The same kind of database, which also declines these. */
export function declining(kind: DialectKind, names: readonly Declinable[]): DialectKind {
  if (names.length === 0) return kind;
  const implied: readonly Declinable[] = names.includes("joins") ? ["lateralJoins", "outerJoins"] : [];
  const extended = <Traits extends DialectKind["traits"]>(traits: Traits): Traits => ({
    ...traits,
    declines: [...traits.declines, ...names, ...implied],
  });
  return {
    ...kind,
    traits: extended(kind.traits),
    inspect: async (...args) => extended(await kind.inspect(...args)),
  };
}
