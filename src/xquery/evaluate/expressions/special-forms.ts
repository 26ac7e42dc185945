import { DataspaceError } from "../../../common/errors.js";
import { isNumeric } from "../../../xsd/atomic.js";
import { toNumber } from "../../../xsd/values/numeric.js";
import type { SpecialFormName } from "../../functions/builtin.js";
import { findBuiltin } from "../../functions/registry.js";
import type { MaybePromise, Sequence } from "../../item.js";
import type { Call, Expr } from "../../syntax/ast.js";
import { Cancellation } from "../cancellation.js";
import type { Compiler } from "../compiler.js";
import { nth } from "../control.js";
import { compileParameterConversion } from "../conversion.js";
import { isCatchable } from "../failures.js";
import { withRun, type Evaluate, type Frame, type Scope } from "../frame.js";
import type { Host } from "../host.js";
import { compileIf } from "./conditionals.js";

/** Tries an expression, and gives the alternative's value if it fails. */
type Attempt = (timeoutMs: number, alternative: Evaluate, frame: Frame) => MaybePromise<Sequence>;

export function isAsyncCall(expr: Expr): boolean {
  const builtin = expr.kind === "call" ? findBuiltin(expr.name, expr.args.length) : undefined;
  return builtin?.kind === "special" && builtin.form === "async";
}

/** The `fn-bea` functions that decide when their arguments run. Labels are for an audit log, and are not run. */
export function compileSpecialForm(
  form: SpecialFormName,
  call: Call,
  scope: Scope,
  compiler: Compiler,
): Evaluate {
  const argument = (index: number): Evaluate => compiler.compile(nth(call.args, index), scope);
  const attempt = (): Attempt =>
    compiler.effect(nth(call.args, 0)) === "writes"
      ? attemptWriting(argument(0), compiler.program.host)
      : attemptReading(argument(0));
  switch (form) {
    case "if-then-else": {
      const { args } = call;
      const parts = { condition: nth(args, 0), whenTrue: nth(args, 1), whenFalse: nth(args, 2) };
      return compileIf({ ...call, ...parts }, scope, compiler);
    }
    // Operands that wait for sources overlap anyway. `let` is the one place where async makes a difference.
    case "async":
    case "fence":
      return argument(0);
    case "fail-over":
    case "fail-over-with-label":
      return stickyFailOver(call, attempt(), argument(1));
    case "fail-over-retry":
    case "fail-over-retry-with-label": {
      const main = attempt();
      const alternative = argument(1);
      return (frame) => main(Infinity, alternative, frame);
    }
    case "timeout":
    case "timeout-with-label": {
      const main = attempt();
      const alternative = argument(2);
      return compiler.unary(call, argument(1), (limit, frame) =>
        main(milliseconds(limit), alternative, frame),
      );
    }
  }
}

const toTimeLimit = compileParameterConversion(
  { item: "numeric", occurrence: "" },
  "The time limit of fn-bea:timeout()",
);

function milliseconds(value: Sequence): number {
  const [item] = toTimeLimit(value);
  const limit = item?.kind === "atomic" && isNumeric(item) ? toNumber(item) : NaN;
  if (limit >= 0) return limit;
  throw new DataspaceError("FORG0001", `The time limit of fn-bea:timeout() must be 0 or more, not ${limit}.`);
}

/** Once `main` has failed, this call does not try it again for the rest of the run. */
function stickyFailOver(call: Call, main: Attempt, alternative: Evaluate): Evaluate {
  const switchOver: Evaluate = (frame) => {
    frame.run.state.failedOver.add(call);
    return alternative(frame);
  };
  return (frame) =>
    frame.run.state.failedOver.has(call) ? alternative(frame) : main(Infinity, switchOver, frame);
}

/** Runs `main` under a signal of its own. If it fails or is late, cancels what is left of it and runs `alternative`. */
function attemptReading(main: Evaluate): Attempt {
  return (timeoutMs, alternative, frame) => {
    const { run } = frame;
    const cancellation = new Cancellation(timeoutMs, run.cancellation);
    const recover = (error: unknown): MaybePromise<Sequence> => {
      cancellation.stop(new DataspaceError("CANCELLED", "The result is no longer needed."));
      if (!isCatchable(error, run)) throw error;
      run.state.tookAlternative = true;
      return alternative(frame);
    };
    try {
      const result = main(withRun(frame, run.under(cancellation)));
      return result instanceof Promise ? cancellation.guard(result).catch(recover) : result;
    } catch (error) {
      return recover(error);
    }
  };
}

/**
 * If `main` fails, what it wrote is undone and `alternative` runs. If it is late the error stands, since nobody
 * knows what became of a write that was under way.
 */
function attemptWriting(main: Evaluate, host: Host<unknown>): Attempt {
  return async (timeoutMs, alternative, frame) => {
    const { run } = frame;
    const limited = run.under(new Cancellation(timeoutMs, run.cancellation));
    const action = async (): Promise<Sequence> => main(withRun(frame, limited));
    try {
      return await limited.cancellation.guard(host.undoOnFailure?.(limited, action) ?? action());
    } catch (error) {
      if (isCatchable(error, limited)) {
        run.state.tookAlternative = true;
        return alternative(frame);
      }
      // No outer fail-over or catch may go on beside that write either.
      const reason = limited.cancellation.poll();
      if (reason) run.state.fail(reason);
      throw error;
    }
  };
}
