import { DataspaceError } from "../../common/errors.js";
import type { MaybePromise, Sequence } from "../item.js";
import type { LinkedFunction, LinkedModule } from "../library.js";
import type { Expr, Span } from "../syntax/ast.js";
import type { SyntaxNode } from "../syntax/walk.js";
import { allowUnawaited, mapEach, nth } from "./control.js";
import type { Effect, Effects } from "./effects.js";
import { placed } from "./failures.js";
import type { Evaluate, Frame, Scope } from "./frame.js";
import type { Host } from "./host.js";
import type { Run } from "./run.js";

type Nodes = SyntaxNode | readonly SyntaxNode[];
type Operation<Input, Output> = (input: Input, frame: Frame) => MaybePromise<Output>;

/**
 * What compiling one expression needs of the whole program. An expression has operands and calls functions, and this
 * recursion passes through `program.ts`, which alone knows every kind of expression.
 */
export interface CompilingProgram {
  readonly host: Host<unknown>;
  readonly effects: Effects;
  /** The expressions that the host has taken over. */
  readonly substituted: WeakSet<Expr>;
  compile(expr: Expr, scope: Scope, compiler: Compiler): Evaluate;
  call(callee: LinkedFunction, args: readonly Sequence[], run: Run): MaybePromise<Sequence>;
}

/**
 * What the files of `expressions/` compile with. Its combinators keep two concerns out of them: waiting
 * for an operand that returns a promise, and giving an error its place in the source.
 */
export class Compiler {
  constructor(
    readonly program: CompilingProgram,
    readonly module: LinkedModule,
  ) {}

  compile(expr: Expr, scope: Scope): Evaluate {
    return this.program.compile(expr, scope, this);
  }

  effect(...nodes: readonly Nodes[]): Effect {
    const effects = nodes.flat().map((node) => this.program.effects.of(node, this.module));
    return effects.includes("writes") ? "writes" : effects.includes("reads") ? "reads" : "pure";
  }

  /** Only waiting for sources gains from overlap, and writes must keep their order. */
  isConcurrent(...nodes: readonly Nodes[]): boolean {
    return this.effect(...nodes) === "reads";
  }

  place(error: unknown, at: Span): unknown {
    return placed(error, this.module.syntax.source, at.start);
  }

  error(at: Span, code: string, message: string): unknown {
    return this.place(new DataspaceError(code, message), at);
  }

  /** `operation`, with the errors that it throws placed at `at`. */
  located<Input, Output>(at: Span, operation: Operation<Input, Output>): Operation<Input, Output> {
    return (input, frame) => {
      try {
        return operation(input, frame);
      } catch (error) {
        throw this.place(error, at);
      }
    };
  }

  /** Runs `action` now, and places its error whether that is thrown or comes later. */
  placing(at: Span, action: () => MaybePromise<Sequence>): MaybePromise<Sequence> {
    try {
      const result = action();
      if (!(result instanceof Promise)) return result;
      return result.catch((error: unknown) => {
        throw this.place(error, at);
      });
    } catch (error) {
      throw this.place(error, at);
    }
  }

  unary<Output = Sequence>(
    at: Span,
    operand: Evaluate,
    operation: Operation<Sequence, Output>,
  ): (frame: Frame) => MaybePromise<Output> {
    const apply = this.located(at, operation);
    const applyLater = (pending: Promise<Sequence>, frame: Frame): Promise<Output> =>
      pending.then((value) => apply(value, frame));
    return (frame) => {
      const value = operand(frame);
      return value instanceof Promise ? applyLater(value, frame) : apply(value, frame);
    };
  }

  binary(
    expr: Span & { readonly left: Expr; readonly right: Expr },
    scope: Scope,
    operation: (left: Sequence, right: Sequence, frame: Frame) => MaybePromise<Sequence>,
  ): Evaluate {
    const left = this.compile(expr.left, scope);
    const right = this.compile(expr.right, scope);
    const concurrent = this.isConcurrent(expr.left, expr.right);
    const apply = (a: Sequence, b: Sequence, frame: Frame): MaybePromise<Sequence> => {
      try {
        return operation(a, b, frame);
      } catch (error) {
        throw this.place(error, expr);
      }
    };
    const applyLater = async (
      a: MaybePromise<Sequence>,
      frame: Frame,
      b?: Promise<Sequence>,
    ): Promise<Sequence> => {
      for (const started of [a, b]) if (started instanceof Promise) allowUnawaited(started);
      const both = await mapEach(2, frame.run, concurrent, (index) =>
        index === 0 ? a : (b ?? right(frame)),
      );
      return apply(nth(both, 0), nth(both, 1), frame);
    };
    return (frame) => {
      const a = left(frame);
      if (a instanceof Promise) return applyLater(a, frame);
      const b = right(frame);
      return b instanceof Promise ? applyLater(a, frame, b) : apply(a, b, frame);
    };
  }

  nary<Output = Sequence>(
    at: Span,
    operands: readonly Expr[],
    scope: Scope,
    operation: Operation<Sequence[], Output>,
  ): (frame: Frame) => MaybePromise<Output> {
    const compiled = operands.map((operand) => this.compile(operand, scope));
    const concurrent = this.isConcurrent(operands);
    const apply = this.located(at, operation);
    return (frame) => {
      const values = mapEach(compiled.length, frame.run, concurrent, (index) => nth(compiled, index)(frame));
      return values instanceof Promise ? values.then((all) => apply(all, frame)) : apply(values, frame);
    };
  }
}
