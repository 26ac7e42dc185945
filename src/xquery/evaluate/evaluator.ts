import { DataspaceError } from "../../common/errors.js";
import type { QName } from "../../xml/qname.js";
import type { Item, MaybePromise, Sequence } from "../item.js";
import type { Library, LinkedFunction, LinkedModule } from "../library.js";
import type { Block, Expr } from "../syntax/ast.js";
import { Compiler } from "./compiler.js";
import { andThen, mapEach, nth } from "./control.js";
import { compileByKind } from "./expressions/dispatch.js";
import { bindExternalVariables, compileVariable } from "./expressions/variables.js";
import { asLimitError } from "./failures.js";
import { declare, startFrame, type Evaluate } from "./frame.js";
import type { Host } from "./host.js";
import { Program } from "./program.js";
import { Run, type RunOptions } from "./run.js";
import { compileBody } from "./statements.js";

export type CompiledExpression<Session> = (
  values: readonly Sequence[],
  run: Run<Session>,
  contextItem?: Item,
) => MaybePromise<Sequence>;

/**
 * Runs checked modules. Its methods answer, or throw, at once when nothing had to wait. Any of them may
 * return a promise, even for a pure expression: a long loop pauses for other requests.
 */
export class Evaluator<Session = unknown> {
  private readonly program: Program;
  private readonly queries = new WeakMap<LinkedModule, Evaluate>();

  constructor(library: Library, host: Host<Session>) {
    this.program = new Program(library, host);
  }

  /** The clock starts now. A run may serve many calls, and needs no closing. */
  createRun(options: RunOptions<Session>): Run<Session> {
    return Run.start(options);
  }

  /** `externalVariables` is keyed by `nameKey`. */
  evaluateQuery(
    module: LinkedModule,
    externalVariables: ReadonlyMap<string, Sequence>,
    run: Run<Session>,
  ): MaybePromise<Sequence> {
    return supervise(run, () => {
      const { body } = module.syntax;
      if (!body) throw new DataspaceError("XPST0003", "The query has declarations but no expression to run.");
      const compiler = new Compiler(this.program, module);
      const evaluate = this.queries.get(module) ?? compileQuery(body, compiler);
      this.queries.set(module, evaluate);
      bindExternalVariables(externalVariables, run, compiler);
      return evaluate(startFrame(run));
    });
  }

  callFunction(callee: LinkedFunction, args: readonly Sequence[], run: Run<Session>): MaybePromise<Sequence> {
    return supervise(run, () => this.program.call(callee, args, run));
  }

  /**
   * Any expression of a module, given the values of its local `variables`. It is compiled on first use.
   * The expression itself is not offered to the host; those inside it are.
   */
  compileExpression(
    expr: Expr,
    module: LinkedModule,
    variables: readonly QName[],
  ): CompiledExpression<Session> {
    let evaluate: Evaluate | undefined;
    return (values, run, item) =>
      supervise(run, () => {
        evaluate ??= compileByKind(
          expr,
          declare(undefined, ...variables),
          new Compiler(this.program, module),
        );
        return evaluate(startFrame(run, values, item && { item, position: 1, size: 1 }));
      });
  }
}

/** A prolog variable waits for its first reader, but a write that a query asks for must not be left out. */
function compileQuery(body: Expr | Block, compiler: Compiler): Evaluate {
  const writes = compiler.program.effects
    .writingVariables(compiler.module)
    .map((variable) => compileVariable(variable.name, variable, undefined, compiler));
  const evaluate = compileBody(body, undefined, compiler);
  return (frame) =>
    andThen(
      mapEach(writes.length, frame.run, false, (index) => nth(writes, index)(frame)),
      () => evaluate(frame),
    );
}

function supervise(run: Run, action: () => MaybePromise<Sequence>): MaybePromise<Sequence> {
  const rethrow = (error: unknown): never => {
    throw asLimitError(error);
  };
  try {
    run.cancellation.check();
    const result = action();
    return result instanceof Promise ? run.cancellation.guard(result.catch(rethrow)) : result;
  } catch (error) {
    return rethrow(error);
  }
}
