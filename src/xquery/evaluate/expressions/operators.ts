import { DataspaceError } from "../../../common/errors.js";
import type { XmlNode } from "../../../xml/node.js";
import { xsInteger } from "../../../xsd/atomic.js";
import { XS } from "../../../xsd/builtin-types.js";
import { valueCompare } from "../../../xsd/compare.js";
import type { Item, Sequence } from "../../item.js";
import { arithmetic, negate, unaryPlus } from "../../operators/arithmetic.js";
import { atomize } from "../../operators/atomize.js";
import { generalCompare } from "../../operators/general-compare.js";
import type {
  Arithmetic,
  NodeComparison,
  Range,
  SetOperation,
  Unary,
  ValueComparison,
} from "../../syntax/ast.js";
import type { Compiler } from "../compiler.js";
import { andThen, forEach, nth } from "../control.js";
import { atomizeOptional, compileParameterConversion } from "../conversion.js";
import { compareNodes, inDocumentOrder } from "../document-order.js";
import { booleanSequence, EMPTY, type Evaluate, type Scope } from "../frame.js";
import { describeItem } from "../item-types.js";

/** A general comparison of more pairs than this runs as a loop that can pause and time out. */
const PAIRS_AT_ONCE = 10_000;

export function compileValueComparison(expr: ValueComparison, scope: Scope, compiler: Compiler): Evaluate {
  const what = `An operand of "${expr.operator}"`;
  return compiler.binary(expr, scope, (left, right) => {
    const a = atomizeOptional(left, what);
    const b = atomizeOptional(right, what);
    return a && b ? booleanSequence(valueCompare(expr.operator, a, b)) : EMPTY;
  });
}

export function compileGeneralComparison(expr: ValueComparison, scope: Scope, compiler: Compiler): Evaluate {
  return compiler.binary(expr, scope, (left, right, { run }) => {
    const pairs = left.length * right.length;
    if (pairs <= PAIRS_AT_ONCE) {
      run.spend(pairs >> 2);
      return booleanSequence(generalCompare(expr.operator, left, right));
    }
    const others = atomize(right);
    let found = false;
    const compareOne = (index: number): boolean => {
      run.spend(others.length);
      return generalCompare(expr.operator, [nth(left, index)], others);
    };
    const done = forEach(left.length, run, false, compareOne, (holds) => (found = holds));
    return andThen(done, () => booleanSequence(found));
  });
}

function nodesOf(value: Sequence, operator: string): readonly XmlNode[] {
  const atomic = value.find((item) => item.kind === "atomic");
  if (!atomic) return value as readonly XmlNode[];
  throw new DataspaceError(
    "XPTY0004",
    `The operands of "${operator}" must be nodes, not ${describeItem(atomic)}.`,
  );
}

export function compileNodeComparison(expr: NodeComparison, scope: Scope, compiler: Compiler): Evaluate {
  const { operator } = expr;
  const check = compileParameterConversion({ item: "node", occurrence: "?" }, `An operand of "${operator}"`);
  return compiler.binary(expr, scope, (left, right) => {
    const [a] = nodesOf(check(left), operator);
    const [b] = nodesOf(check(right), operator);
    if (!a || !b) return EMPTY;
    if (operator === "is") return booleanSequence(a === b);
    return booleanSequence(operator === "<<" ? compareNodes(a, b) < 0 : compareNodes(a, b) > 0);
  });
}

export function compileSetOperation(expr: SetOperation, scope: Scope, compiler: Compiler): Evaluate {
  const { operator } = expr;
  return compiler.binary(expr, scope, (left, right, { run }) => {
    const a = nodesOf(left, operator);
    const b = nodesOf(right, operator);
    run.spend(a.length + b.length);
    if (operator === "union") return inDocumentOrder(a.concat(b));
    const others = new Set(b);
    return inDocumentOrder(a.filter((node) => others.has(node) === (operator === "intersect")));
  });
}

export function compileArithmetic(expr: Arithmetic, scope: Scope, compiler: Compiler): Evaluate {
  const what = `An operand of "${expr.operator}"`;
  return compiler.binary(expr, scope, (left, right) => {
    const a = atomizeOptional(left, what);
    const b = atomizeOptional(right, what);
    return a && b ? [arithmetic(expr.operator, a, b)] : EMPTY;
  });
}

export function compileUnary(expr: Unary, scope: Scope, compiler: Compiler): Evaluate {
  const what = `The operand of "${expr.operator}"`;
  const apply = expr.operator === "+" ? unaryPlus : negate;
  return compiler.unary(expr, compiler.compile(expr.operand, scope), (value) => {
    const operand = atomizeOptional(value, what);
    return operand ? [apply(operand)] : EMPTY;
  });
}

export function compileRange(expr: Range, scope: Scope, compiler: Compiler): Evaluate {
  const toInteger = compileParameterConversion({ item: XS.integer, occurrence: "?" }, 'An operand of "to"');
  const bound = (value: Sequence): bigint | undefined => {
    const [item] = toInteger(value);
    return item?.kind === "atomic" && item.primitive === "integer" ? item.value : undefined;
  };
  return compiler.binary(expr, scope, (left, right, { run }) => {
    const first = bound(left);
    const last = bound(right);
    if (first === undefined || last === undefined || first > last) return EMPTY;
    run.checkLength(last - first + 1n);
    const items: Item[] = [];
    for (let value = first; value <= last; value++) items.push(xsInteger(value));
    run.spend(items.length);
    return items;
  });
}
