import { DataspaceError } from "../../common/errors.js";
import { displayName } from "../../xml/qname.js";
import type { MaybePromise, Sequence } from "../item.js";
import type { Library, LinkedFunction } from "../library.js";
import type { Expr, FunctionDeclaration } from "../syntax/ast.js";
import { isCandidates, sourceOf, withCandidates } from "./candidates.js";
import { Compiler } from "./compiler.js";
import { andThen, mapEach, nth } from "./control.js";
import { compileConversion } from "./conversion.js";
import { Effects } from "./effects.js";
import { compileByKind } from "./expressions/dispatch.js";
import { compileVariable } from "./expressions/variables.js";
import { declare, startFrame, type Evaluate, type Scope } from "./frame.js";
import type { Host, Invoke, Substitution } from "./host.js";
import { isOfferedToHost } from "./offers.js";
import type { Run } from "./run.js";
import { compileBody } from "./statements.js";

type Call = (args: readonly Sequence[], run: Run) => MaybePromise<Sequence>;

/** Every so many nested calls the next one starts on an empty stack, so recursion cannot overflow it. */
const CALLS_PER_STACK = 50;

/** The compiled functions of one library, each compiled when it is first called. */
export class Program {
  readonly effects: Effects;
  /** The expressions that the host has taken over. */
  readonly substituted = new WeakSet<Expr>();
  private readonly functions = new WeakMap<FunctionDeclaration, Call>();

  constructor(
    library: Library,
    readonly host: Host<unknown>,
  ) {
    this.effects = new Effects(library);
  }

  compile(expr: Expr, scope: Scope, compiler: Compiler): Evaluate {
    const substitution = isOfferedToHost(compiler.effect(expr))
      ? this.host.substitute?.(expr, compiler.module)
      : undefined;
    const compileOrdinary = (): Evaluate => {
      if (isCandidates(expr)) return this.compile(sourceOf(expr), scope, compiler);
      return compileByKind(withCandidates(expr, compiler.module, this.effects), scope, compiler);
    };
    if (!substitution) return compileOrdinary();
    this.substituted.add(expr);
    return compileSubstitution(substitution, compileOrdinary, expr, scope, compiler);
  }

  call(callee: LinkedFunction, args: readonly Sequence[], run: Run): MaybePromise<Sequence> {
    let invoke = this.functions.get(callee.declaration);
    if (!invoke) this.functions.set(callee.declaration, (invoke = this.compileFunction(callee)));
    const call = invoke;
    return this.host.guardCall ? this.host.guardCall(callee, run, () => call(args, run)) : call(args, run);
  }

  private compileFunction(callee: LinkedFunction): Call {
    const { declaration, module } = callee;
    const name = displayName(declaration.name);
    const conversions = declaration.parameters.map((parameter) =>
      compileConversion(parameter.type, module, `Argument $${displayName(parameter.name)} of ${name}()`),
    );
    const convert = (args: readonly Sequence[], run: Run): Sequence[] => {
      if (args.length !== conversions.length) {
        throw new DataspaceError(
          "XPST0017",
          `${name}() takes ${conversions.length} arguments, not ${args.length}.`,
        );
      }
      for (const argument of args) run.spend(argument.length >> 3);
      return conversions.map((conversion, index) => conversion(nth(args, index)));
    };
    const invoke = this.compileDefinition(callee, name);
    const wrapper = this.host.wrapFunction?.(callee, invoke);
    if (wrapper) return (args, run) => wrapper.call(convert(args, run), run);
    return (args, run) => invoke(convert(args, run), run);
  }

  private compileDefinition(callee: LinkedFunction, name: string): Invoke {
    const { declaration, module } = callee;
    if (!declaration.body) {
      return (args, run) => {
        run.cancellation.check();
        return this.host.callExternal(callee, args, run);
      };
    }

    const compiler = new Compiler(this, module);
    const scope = declare(undefined, ...declaration.parameters.map((parameter) => parameter.name));
    const body = compileBody(declaration.body, scope, compiler);
    const { returnType } = declaration;
    const evaluate = returnType
      ? compiler.unary(returnType, body, compileConversion(returnType, module, `The result of ${name}()`))
      : body;
    return (args, caller) => descend(caller, (run) => evaluate(startFrame(run, args)));
  }
}

/** Runs `action` one call deeper. */
function descend(caller: Run, action: (run: Run) => MaybePromise<Sequence>): MaybePromise<Sequence> {
  const run = caller.deeper();
  const pause = run.tick() ?? (run.depth % CALLS_PER_STACK === 0 ? Promise.resolve() : undefined);
  const result = pause ? pause.then(() => action(run)) : action(run);
  if (result instanceof Promise) run.countPendingCall(result);
  return result;
}

/** It counts as a call, since a host that inlines functions can recurse without making one. */
function compileSubstitution(
  substitution: Substitution<unknown>,
  compileOrdinary: () => Evaluate,
  expr: Expr,
  scope: Scope,
  compiler: Compiler,
): Evaluate {
  const variables = substitution.variables.map((name) => compileVariable(name, expr, scope, compiler));
  if (substitution.usesFocus) variables.push((frame) => (frame.focus ? [frame.focus.item] : []));
  let ordinary: Evaluate | undefined;
  return (frame) =>
    andThen(
      mapEach(variables.length, frame.run, true, (index) => nth(variables, index)(frame)),
      (values) =>
        compiler.placing(expr, () => {
          frame.run.cancellation.check();
          const fallback = (): MaybePromise<Sequence> => (ordinary ??= compileOrdinary())(frame);
          return descend(frame.run, (run) => substitution.evaluate(values, run, fallback));
        }),
    );
}
