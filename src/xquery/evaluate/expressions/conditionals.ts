import { required } from "../../../common/errors.js";
import { displayName } from "../../../xml/qname.js";
import type { MaybePromise } from "../../item.js";
import type { Expr, If, Logical, Quantified, Typeswitch } from "../../syntax/ast.js";
import type { Compiler } from "../compiler.js";
import { andThen, forEach, nth } from "../control.js";
import { compileTypeCheck } from "../conversion.js";
import { bind, booleanSequence, declare, isTrue, type Evaluate, type Frame, type Scope } from "../frame.js";
import { compileSequenceTest } from "../item-types.js";

export type Condition = (frame: Frame) => MaybePromise<boolean>;

/** The expression's effective boolean value. */
export function compileCondition(expr: Expr, scope: Scope, compiler: Compiler): Condition {
  return compiler.unary(expr, compiler.compile(expr, scope), isTrue);
}

export function branch<T>(
  condition: Condition,
  whenTrue: (frame: Frame) => MaybePromise<T>,
  whenFalse: (frame: Frame) => MaybePromise<T>,
): (frame: Frame) => MaybePromise<T> {
  const branchLater = (pending: Promise<boolean>, frame: Frame): Promise<T> =>
    pending.then((holds) => (holds ? whenTrue(frame) : whenFalse(frame)));
  return (frame) => {
    const holds = condition(frame);
    if (holds === false) return whenFalse(frame);
    return holds === true ? whenTrue(frame) : branchLater(holds, frame);
  };
}

export function compileIf(expr: Omit<If, "kind">, scope: Scope, compiler: Compiler): Evaluate {
  return branch(
    compileCondition(expr.condition, scope, compiler),
    compiler.compile(expr.whenTrue, scope),
    compiler.compile(expr.whenFalse, scope),
  );
}

export function compileLogical(expr: Logical, scope: Scope, compiler: Compiler): Evaluate {
  const left = compileCondition(expr.left, scope, compiler);
  const right = compiler.unary(expr.right, compiler.compile(expr.right, scope), (value) =>
    booleanSequence(isTrue(value)),
  );
  const decided = booleanSequence(expr.operator === "or");
  return expr.operator === "or" ? branch(left, () => decided, right) : branch(left, right, () => decided);
}

export function compileQuantified(expr: Quantified, scope: Scope, compiler: Compiler): Evaluate {
  const check = compileTypeCheck(expr.type, compiler.module, `$${displayName(expr.name)}`);
  const condition = compileCondition(expr.condition, declare(scope, expr.name), compiler);
  const concurrent = compiler.isConcurrent(expr.condition);
  const decisive = expr.quantifier === "some";
  return compiler.unary(expr, compiler.compile(expr.value, scope), (items, frame) => {
    let decided = false;
    const done = forEach(
      items.length,
      frame.run,
      concurrent,
      (index) => condition(bind(frame, check([nth(items, index)]))),
      (holds) => (decided = holds === decisive),
    );
    return andThen(done, () => booleanSequence(decided === decisive));
  });
}

export function compileTypeswitch(expr: Typeswitch, scope: Scope, compiler: Compiler): Evaluate {
  const cases = expr.cases.map(({ name, type, result }) => ({
    binds: name !== undefined,
    matches: type ? compileSequenceTest(type, compiler.module) : () => true,
    result: compiler.compile(result, declare(scope, name)),
  }));
  return compiler.unary(expr, compiler.compile(expr.operand, scope), (value, frame) => {
    const chosen = cases.find(({ matches }) => matches(value));
    const { binds, result } = required(chosen, "default case");
    return result(binds ? bind(frame, value) : frame);
  });
}
