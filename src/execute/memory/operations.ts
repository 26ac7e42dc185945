import { required } from "../../common/errors.js";
import { DEFAULT_LIMITS } from "../../common/limits.js";
import type { Operator } from "../../plan/algebra/nodes.js";
import type { FunctionContext } from "../../xquery/functions/builtin.js";
import { findBuiltin } from "../../xquery/functions/registry.js";
import { BEA_NAMESPACE, FN_NAMESPACE } from "../../xquery/namespaces.js";
import { arithmetic, negate } from "../../xquery/operators/arithmetic.js";
import type { ArithmeticOperator } from "../../xquery/operators/numeric-arithmetic.js";
import { xsDecimal, xsInteger, type Atomic } from "../../xsd/atomic.js";
import { XS } from "../../xsd/builtin-types.js";
import { castAtomic } from "../../xsd/cast.js";
import { parseAtomic } from "../../xsd/lexical.js";
import type { SimpleType } from "../../xsd/schema.js";
import { dateTimeAt } from "../../xsd/values/moment.js";

type Operation = (operands: readonly Atomic[]) => Atomic;

const SYMBOLS = new Map<Operator, ArithmeticOperator>([
  ["add", "+"],
  ["subtract", "-"],
  ["multiply", "*"],
  ["divide", "div"],
  ["idiv", "idiv"],
  ["mod", "mod"],
]);

const ONE = {
  dayTimeDuration: parseAtomic("PT1S", XS.dayTimeDuration),
  yearMonthDuration: parseAtomic("P1M", XS.yearMonthDuration),
};

function unitsOf(duration: Atomic): Atomic {
  if (duration.primitive === "dayTimeDuration") return xsDecimal(duration.value.seconds);
  return xsInteger(
    required(duration.primitive === "yearMonthDuration" ? duration : undefined, "duration").value.months,
  );
}

/** Built-in functions take a context, but those that are operators never read it. */
const NO_CONTEXT: FunctionContext = {
  focus: undefined,
  currentDateTime: dateTimeAt(0),
  namespaces: new Map(),
  baseUri: undefined,
  limits: DEFAULT_LIMITS,
  caller: undefined,
  property: () => undefined,
  checkDeadline: () => undefined,
};

/** An operator of the algebra, such as `add` or `fn:upper-case`. It runs the evaluator's code, so the two agree. */
export function compileOperation(operator: Operator, arity: number, type: SimpleType): Operation {
  const operand = (operands: readonly Atomic[], index: number): Atomic =>
    required(operands[index], "operand");
  const symbol = SYMBOLS.get(operator);
  if (symbol) return (operands) => arithmetic(symbol, operand(operands, 0), operand(operands, 1));
  if (operator === "add-seconds" || operator === "add-months") {
    const unit = ONE[operator === "add-seconds" ? "dayTimeDuration" : "yearMonthDuration"];
    return (operands) => arithmetic("+", operand(operands, 0), arithmetic("*", unit, operand(operands, 1)));
  }
  if (operator === "duration") {
    const unit = type.primitive === "dayTimeDuration" ? ONE.dayTimeDuration : ONE.yearMonthDuration;
    return (operands) => arithmetic("*", unit, operand(operands, 0));
  }
  if (operator === "units") return (operands) => unitsOf(operand(operands, 0));
  if (operator === "seconds-between")
    return (operands) => unitsOf(arithmetic("-", operand(operands, 0), operand(operands, 1)));
  if (operator === "negate") return (operands) => negate(operand(operands, 0));
  if (operator === "cast") return (operands) => castAtomic(operand(operands, 0), XS[type.primitive]);

  const [prefix, local = ""] = operator.split(":");
  const found = findBuiltin({ uri: prefix === "fn" ? FN_NAMESPACE : BEA_NAMESPACE, local }, arity);
  const builtin = required(found?.kind === "eager" ? found : undefined, operator);
  const promote = (value: Atomic, index: number): Atomic =>
    builtin.parameters[index]?.item === XS.double ? castAtomic(value, XS.double) : value;
  return (operands) =>
    builtin.call(
      operands.map((value, index) => [promote(value, index)]),
      NO_CONTEXT,
    )[0] as Atomic;
}
