import type { Operator, Term } from "../../../plan/algebra/nodes.js";
import { isFloating, isText, keepsText } from "../../../plan/algebra/terms.js";
import { isTerm, mapChildren, type Node } from "../../../plan/algebra/walk.js";
import { asBound } from "./bound-term.js";

type Matcher = (node: Node) => boolean;

function operators(...names: readonly Operator[]): Matcher {
  return (node) => node.kind === "operation" && names.includes(node.operator);
}

const isArithmetic = operators("add", "subtract", "multiply", "divide", "idiv", "mod", "negate", "fn:abs");
const isRounding = operators("fn:ceiling", "fn:floor", "fn:round");
const isTrim = operators("fn-bea:trim", "fn-bea:trim-left", "fn-bea:trim-right");
const isSubstring = operators("fn:substring");
const isCaseMapping = operators("fn:upper-case", "fn:lower-case");

function termsIn(node: Node): Term[] {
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
  const isEquality = node.kind === "same" || (node.kind === "compare" && node.operator === "eq");
  const operands = node.kind === "table" ? [] : termsIn(node).map(asBound);
  if (isEquality && operands.includes(undefined)) return [];
  return operands.flatMap((operand) => (operand && isText(operand.type) ? [operand] : []));
}

/** For each name, the parts of a query that stay in memory when a dialect declines it. */
const MATCHERS = {
  matches: (node) => node.kind === "text" && node.operator === "matches",
  /** Also `contains`, `starts-with` and `ends-with`. */
  like: (node) => node.kind === "text" && node.operator !== "matches",
  letterCase: (node) => isCaseMapping(node) || (node.kind === "text" && node.operator === "ilike"),
  concat: operators("fn:concat"),
  stringLength: operators("fn:string-length"),
  substring: isSubstring,
  trim: isTrim,
  /** Whatever may make an empty string, for a database that takes one for null. */
  emptyStrings: (node) =>
    isSubstring(node) ||
    isTrim(node) ||
    textsThatMustNotBeEmpty(node).some((text) => text.kind === "literal" && text.value === ""),
  integerArithmetic: arithmeticOn(({ type }) => type.primitive === "integer"),
  decimalArithmetic: arithmeticOn(({ type }) => type.primitive === "decimal"),
  doubleArithmetic: arithmeticOn(({ type }) => isFloating(type)),
  dateParts: (node) => node.kind === "operation" && node.operator.includes("-from-"),
  casts: (node) =>
    node.kind === "operation" &&
    node.operator === "cast" &&
    !node.operands.every(({ type }) => keepsText(type, node.type)),
  conditionals: (node) => node.kind === "case" || node.kind === "coalesce",
  lists: (node) => node.kind === "in",
  subqueries: (node) => node.kind === "exists" || node.kind === "aggregate",
  grouping: (node) => node.kind === "groups",
  /**
   * Groups that keep the order of their first rows. A limit for each key of a batch needs a window too, unless it
   * can be a lateral join; without either, each key gets a statement of its own.
   */
  windows: (node) =>
    (node.kind === "groups" && node.relation.order.length > 0) ||
    (node.kind === "groupAggregate" && node.function === "position"),
} satisfies Record<string, Matcher>;

/** The planner asks about these by name, since no single node shows them. */
const JOINS = ["lateralJoins", "outerJoins"] as const;

/** Something that a dialect can leave to memory, where it gives the same result. */
export type Declinable = keyof typeof MATCHERS | (typeof JOINS)[number];

export const DECLINABLE = [...Object.keys(MATCHERS), ...JOINS] as readonly Declinable[];

export function isDeclined(node: Node, declines: readonly Declinable[]): boolean {
  const matchers: Partial<Record<Declinable, Matcher>> = MATCHERS;
  return declines.some((name) => matchers[name]?.(node));
}
