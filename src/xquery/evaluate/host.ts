import type { QName } from "../../xml/qname.js";
import type { CallerFacts } from "../functions/builtin.js";
import type { MaybePromise, Sequence } from "../item.js";
import type { LinkedFunction, LinkedModule } from "../library.js";
import type { Expr } from "../syntax/ast.js";
import type { Run } from "./run.js";

export type Invoke = (args: Sequence[], run: Run) => MaybePromise<Sequence>;

export interface Wrapper<Session> {
  call(args: Sequence[], run: Run<Session>): MaybePromise<Sequence>;
}

/** The host's own way to evaluate an expression, such as one SQL statement. */
export interface Substitution<Session> {
  /** Free variables of the expression, local or from the prolog, whose values `evaluate` wants. */
  readonly variables: readonly QName[];
  /** The context item is then one more value, after those of `variables`. */
  readonly usesFocus?: boolean;
  /** `fallback` evaluates the expression the ordinary way. */
  evaluate(
    values: Sequence[],
    run: Run<Session>,
    fallback: () => MaybePromise<Sequence>,
  ): MaybePromise<Sequence>;
}

/**
 * Everything that the evaluator knows about data sources. A host that calls back into the evaluator
 * passes on the `run` that it was given, which carries the call depth and the narrowest abort signal.
 */
export interface Host<Session> {
  /** The arguments are already converted. The result is trusted: it is not checked, copied or annotated. */
  callExternal(callee: LinkedFunction, args: Sequence[], run: Run<Session>): MaybePromise<Sequence>;
  /**
   * Offered once, at compile time and outermost first, each expression that calls an external function
   * (directly or not) and does not write. For a loop that it does not take, it is offered the `Candidates`.
   */
  substitute?(expr: Expr, module: LinkedModule): Substitution<Session> | undefined;
  /** Stands around every call of a declared function, outside all else that the host does with it. */
  guardCall?(
    callee: LinkedFunction,
    run: Run<Session>,
    call: () => MaybePromise<Sequence>,
  ): MaybePromise<Sequence>;
  /** Asked once for each function. What it gives is called in place of `invoke`, with converted arguments. */
  wrapFunction?(callee: LinkedFunction, invoke: Invoke): Wrapper<Session> | undefined;
  /** Runs `action`, and undoes what it has written if it fails. */
  undoOnFailure?(run: Run<Session>, action: () => Promise<Sequence>): Promise<Sequence>;
  callerOf?(run: Run<Session>): CallerFacts;
  /** A configured value, for `fn-bea:get-property`. */
  property?(name: string): string | undefined;
}
