import type { Expr, SequenceType } from "../../syntax/ast.js";
import type { Outline } from "./outline.js";
import type { Place } from "./place.js";

/** What the reader of one construct, such as a condition or a constructor, calls for the expressions inside it. */
export interface ExpressionOutliner {
  /** Whether the function has used up its steps, after which every outline is unknown. */
  readonly isSpent: boolean;
  expression(expr: Expr, place: Place): Outline;
  /** `value` as it is once passed, returned or assigned as `type`. */
  convert(value: Outline, type: SequenceType | undefined, place: Place): Outline;
}
