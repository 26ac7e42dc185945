import { isLooseEquality } from "../../../plan/algebra/conditions.js";
import type { Condition, OrderKey, Range, Term } from "../../../plan/algebra/nodes.js";
import { boundBy, freeRanges, refersTo } from "../../../plan/algebra/ranges.js";
import {
  isExactNumber,
  isFloating,
  isNumber,
  isText,
  keepsText,
  unlabelled,
} from "../../../plan/algebra/terms.js";
import { isJsonTest } from "../../../plan/json-test.js";
import type { Capabilities, Support } from "../../../plan/statement.js";
import { XS } from "../../../xsd/builtin-types.js";
import type { SimpleType } from "../../../xsd/schema.js";
import { asBound } from "./bound-term.js";
import { isDeclined, textsThatMustNotBeEmpty } from "./declined.js";
import type { DialectTraits } from "./dialect.js";
import { mayBeLong } from "./long-values.js";
import { formOf, isTemporal } from "./scalar.js";

type Node = Term | Condition | OrderKey | Range;

const isBoolean = ({ primitive }: SimpleType): boolean => primitive === "boolean";
const isString = ({ primitive }: SimpleType): boolean =>
  primitive === "string" || primitive === "untypedAtomic";
/** The types that SQL can turn into the same text as XQuery does. */
const printsAlike = (type: SimpleType): boolean => isText(type) || isExactNumber(type) || isBoolean(type);
const isOrderedDuration = ({ primitive }: SimpleType): boolean => primitive.endsWith("Duration");

function canCast(from: SimpleType, to: SimpleType): boolean {
  // The facets of any other type would go unchecked.
  if (to !== XS[to.primitive]) return false;
  if (isString(to)) return printsAlike(from);
  // Where XQuery gives an infinity, a database may give the greatest float.
  if (from.primitive === "double" && to.primitive === "float") return false;
  if (isFloating(to) || isBoolean(to)) return isNumber(from) || isBoolean(from);
  if (isExactNumber(to)) return isExactNumber(from) || isBoolean(from);
  return [from, to].every(({ primitive }) => primitive === "date" || primitive === "dateTime");
}

function canCompute({ operator, operands, type }: Term & { kind: "operation" }): boolean {
  const types = operands.map((operand) => operand.type);
  switch (operator) {
    case "cast":
      return types.every((from) => canCast(from, type));
    case "add":
    case "subtract":
    case "multiply":
    case "divide":
      // Databases work on floats in double precision.
      return types.every(isNumber) && type.primitive !== "float";
    case "idiv":
    case "mod":
      return types.every(isExactNumber);
    case "negate":
    case "fn:abs":
    case "fn:ceiling":
    case "fn:floor":
    case "fn:round":
      return types.every(isNumber);
    case "fn:concat":
      return types.length > 0 && types.every(printsAlike);
    case "fn:substring":
      return types.every((each, index) => (index === 0 ? isText(each) : each.primitive === "integer"));
    case "add-seconds":
    case "add-months":
    case "seconds-between":
      return true;
    case "units":
    case "duration":
      return false;
    case "fn:translate":
    case "fn:replace":
    case "fn-bea:pad-left":
    case "fn-bea:pad-right":
      return operands.slice(1).every((operand) => asBound(operand)?.kind === "literal");
    default:
      return types.every((each) => (operator.includes("-from-") ? isTemporal(formOf(each)) : isText(each)));
  }
}

function supportsKeys(keys: readonly Term[]): Support {
  if (keys.some(({ type }) => type.primitive === "duration")) return "never";
  return keys.some((key) => asBound(key) || isTemporal(formOf(key.type))) ? "usually" : "always";
}

/** Operators that no data can make fail, given operands that the database holds exactly. */
const SAFE_OPERATORS =
  /^(add|subtract|multiply|negate|cast|fn:(abs|ceiling|floor|round|concat|string-length|substring)|fn-bea:trim.*)$/;

/** Tells the planner which parts of a query this kind of database computes exactly as XQuery does. */
export function capabilitiesOf({
  declines,
  parameterLimits,
  maxDigits,
  sortsBy,
  selectAsText,
  judge,
  testJson,
}: DialectTraits): Capabilities {
  const isSafe = (type: SimpleType): boolean =>
    isText(type) || isBoolean(type) || (isExactNumber(type) && !maxDigits);
  const surely = (type: SimpleType, operands: readonly Term[]): Support =>
    isSafe(type) && operands.every((operand) => isSafe(operand.type) && asBound(operand)?.kind !== "bind")
      ? "always"
      : "usually";

  function supportsAggregate(term: Term & { kind: "aggregate" | "groupAggregate" }): Support {
    const { argument, function: name } = term;
    if (!argument) return "always";
    // SQL gives an aggregate to the query whose columns it names.
    const isOwn =
      term.kind === "aggregate"
        ? refersTo(argument, boundBy(term.relation.from))
        : freeRanges(argument).size > 0;
    if (!isOwn && name !== "first" && argument.kind !== "literal") return "never";
    const { type } = argument;
    if (term.distinct) return supportsKeys([argument]);
    if (name === "count") return "always";
    if (name === "sum")
      return isExactNumber(type) || type.primitive === "double" ? surely(type, [argument]) : "never";
    if (name === "first") return surely(type, [argument]);
    const isOrdered =
      isNumber(type) || printsAlike(type) || isTemporal(formOf(type)) || isOrderedDuration(type);
    return !isOrdered ? "never" : isNumber(type) ? "always" : "usually";
  }

  /** A list may prove too long to bind, and a text may prove empty. */
  function dependsOnValues(node: Node): boolean {
    if (node.kind === "in") return parameterLimits !== undefined;
    return (
      declines.includes("emptyStrings") && textsThatMustNotBeEmpty(node).some(({ kind }) => kind === "bind")
    );
  }

  function supports(node: Node): Support {
    const most = judge?.(node);
    if (most === "never" || isDeclined(node, declines)) return "never";
    const support = supportsByType(node);
    return support === "always" && (most === "usually" || dependsOnValues(node)) ? "usually" : support;
  }

  function supportsByType(node: Node): Support {
    switch (node.kind) {
      case "operation":
        if (node.operator === "cast" && node.operands.every(({ type }) => keepsText(type, node.type)))
          return "always";
        if (!canCompute(node)) return "never";
        return SAFE_OPERATORS.test(node.operator) ? surely(node.type, node.operands) : "usually";
      case "coalesce":
        return surely(node.type, node.operands);
      case "case":
        return surely(node.type, [node.then, node.otherwise]);
      case "aggregate":
      case "groupAggregate":
        return supportsAggregate(node);
      case "groups":
        return supportsKeys(node.keys);
      case "compare":
        if (asBound(node.left) && asBound(node.right))
          return isBoolean(node.left.type) ? "always" : "usually";
        return node.operator !== "eq" && isOrderedDuration(node.left.type) ? "usually" : "always";
      case "in":
        return asBound(node.term) ? "usually" : "always";
      case "orderKey":
        if (sortsBy && mayBeLong(node.term)) return "usually";
        return isOrderedDuration(node.term.type) && maxDigits ? "usually" : "always";
      case "text":
        if (!isText(node.term.type)) return "never";
        if (isJsonTest(node.operator)) return testJson && asBound(node.pattern) ? "usually" : "never";
        if (isLooseEquality(node.operator))
          return [node.term, node.pattern].some((side) => unlabelled(side).kind === "column")
            ? "always"
            : "never";
        if (!asBound(node.pattern))
          return /^(contains|startsWith|endsWith)$/.test(node.operator)
            ? surely(XS.string, [node.term])
            : "never";
        return node.operator === "ilike" || node.operator === "matches"
          ? "usually"
          : surely(XS.string, [node.term]);
      case "literal":
      case "bind":
      case "column":
      case "groupKey":
      case "table":
      case "slice":
      case "and":
      case "or":
      case "not":
      case "same":
      case "missing":
      case "exists":
        return "always";
      default:
        return "never";
    }
  }
  return {
    supports,
    lateral: !declines.includes("lateralJoins"),
    refusesLimits: declines.includes("paging"),
    refusesLimitsPerKey: declines.includes("lateralJoins") && declines.includes("windows"),
    outerJoin: !declines.includes("outerJoins"),
    dependents:
      selectAsText && !declines.some((name) => /^(lateralJoins|windows|batches|paging)$/.test(name)),
  };
}
