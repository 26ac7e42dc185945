import type { Limits } from "../../../common/limits.js";
import { displayName } from "../../../xml/qname.js";
import { isText, type AtomicOf } from "../../../xsd/atomic.js";
import { dateTimeAt } from "../../../xsd/values/moment.js";
import type { CallerFacts, EagerFunction, Focus, FunctionContext } from "../../functions/builtin.js";
import { findBuiltin } from "../../functions/registry.js";
import type { Sequence } from "../../item.js";
import type { Call, Namespaces } from "../../syntax/ast.js";
import type { Compiler } from "../compiler.js";
import { nth } from "../control.js";
import { compileParameterConversion } from "../conversion.js";
import type { Evaluate, Frame, Scope } from "../frame.js";
import { findType } from "../item-types.js";
import { compileSpecialForm } from "./special-forms.js";
import { compileCast } from "./types.js";

export function compileCall(call: Call, scope: Scope, compiler: Compiler): Evaluate {
  const { program, module } = compiler;
  const callee = program.effects.callee(call, module);
  if (callee) {
    return compiler.nary(call, call.args, scope, (args, { run }) =>
      compiler.placing(call, () => program.call(callee, args, run)),
    );
  }
  const builtin = findBuiltin(call.name, call.args.length);
  if (builtin?.kind === "special") return compileSpecialForm(builtin.form, call, scope, compiler);
  if (builtin) return compileBuiltinCall(builtin, call, scope, compiler);

  const [operand] = call.args;
  if (operand && call.args.length === 1 && findType(call.name, module)) {
    return compileCast(
      { ...call, kind: "cast", operand, typeName: call.name, optional: true },
      scope,
      compiler,
    );
  }
  // A service that was left out as broken fails only the branches that call it.
  return () => {
    const message = `There is no function ${displayName(call.name)}() with ${call.args.length} arguments.`;
    throw compiler.error(call, "XPST0017", message);
  };
}

function compileBuiltinCall(builtin: EagerFunction, call: Call, scope: Scope, compiler: Compiler): Evaluate {
  const { parameters } = builtin;
  const conversions = call.args.map((_, index) =>
    compileParameterConversion(
      nth(parameters, Math.min(index, parameters.length - 1)),
      `Argument ${index + 1} of ${displayName(call.name)}()`,
    ),
  );
  return compiler.nary(call, call.args, scope, (values, frame) => {
    const { run } = frame;
    const args = values.map((value, index) => {
      run.spend(weightOf(value));
      return nth(conversions, index)(value);
    });
    const result = builtin.call(args, new CallContext(frame, call, compiler));
    run.checkString(leadingTextLength(result));
    run.checkLength(result.length);
    run.spend(weightOf(result));
    return result;
  });
}

function leadingTextLength(value: Sequence): number {
  const first = value[0];
  return first?.kind === "atomic" && isText(first) ? first.value.length : 0;
}

/** A quick estimate of the work that reading or making a value takes. */
function weightOf(value: Sequence): number {
  return value.length + (leadingTextLength(value) >> 6);
}

class CallContext implements FunctionContext {
  constructor(
    private readonly frame: Frame,
    private readonly call: Call,
    private readonly compiler: Compiler,
  ) {}

  get focus(): Focus | undefined {
    return this.frame.focus;
  }

  get currentDateTime(): AtomicOf<"dateTime"> {
    return dateTimeAt(this.frame.run.state.startedAt);
  }

  get namespaces(): Namespaces {
    return this.call.namespaces;
  }

  get baseUri(): string | undefined {
    return this.compiler.module.syntax.settings.baseUri;
  }

  get limits(): Limits {
    return this.frame.run.limits;
  }

  get caller(): CallerFacts | undefined {
    return this.compiler.program.host.callerOf?.(this.frame.run);
  }

  property(name: string): string | undefined {
    return this.compiler.program.host.property?.(name);
  }

  checkDeadline(steps = 1): void {
    this.frame.run.spend(10 * steps);
  }
}
