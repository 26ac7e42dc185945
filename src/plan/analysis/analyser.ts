import type { DataFunction } from "../../dataspace/model/data-service.js";
import type { Library } from "../../xquery/library.js";
import type { Expr } from "../../xquery/syntax/ast.js";
import type { Condition, Occasion, Value } from "../algebra/nodes.js";
import type { Guessing } from "../guesses.js";
import type { Restrictions } from "../restrictions/restrictions.js";
import type { Calls } from "./once.js";
import type { Scope } from "./scope.js";

export interface AnalyserOptions extends Guessing {
  /** False with pushdown off: every call then goes to the evaluator. */
  readonly inline: boolean;
  readonly restrictions?: Restrictions | undefined;
  /**
   * Set when the result will be run. Cached functions are then left to the evaluator, and unstable values are sealed
   * (see `once`). Unset, analysis only learns about a function, such as its key, and looks inside both.
   */
  readonly isForPlan?: boolean;
}

/**
 * Reads XQuery into the algebra. The code for each kind of expression calls back through this interface for its
 * operands. `ViewAnalyser` implements it, and is the one file that imports all of that code.
 */
export interface Analyser {
  readonly library: Library;
  readonly options: AnalyserOptions;
  /** The result of a call that the client itself makes. Throws if the client may not make it. */
  call(callee: DataFunction, args: readonly Value[]): Value;
  expression(expr: Expr, scope: Scope): Value;
  /** The expression's effective boolean value, as `where` and `if` take it. */
  condition(expr: Expr, scope: Scope): Condition;
  /** `if (condition) then whenTrue else whenFalse`. */
  conditional(condition: Expr, whenTrue: Expr, whenFalse: Expr, scope: Scope): Value;
  /** The `Occasion` of code that makes these calls, or undefined if making them again gives the same result. */
  occasionOf(calls: Calls, scope: Scope): Occasion | undefined;
}
