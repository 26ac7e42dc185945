import type { Piece } from "../../plan/algebra/nodes.js";
import type { CompiledExpression } from "../../xquery/evaluate/evaluator.js";
import type { MaybePromise, Sequence } from "../../xquery/item.js";
import type { RowReader } from "../runtime.js";
import type { Session } from "../session.js";
import { compileValue } from "./compile.js";

/** Hands a piece, which is XQuery that could not be analysed, to the evaluator, with operands read from the row. */
export function compilePiece(piece: Piece): RowReader<MaybePromise<Sequence>> {
  const operands = piece.operands.map(compileValue);
  let compiled: CompiledExpression<Session> | undefined;
  return (row, runtime) => {
    const { run } = runtime;
    const values = operands.map((read) => read(row, runtime));
    if (piece.kind === "call") {
      run.session.keepsParents ||= piece.needsIdentity;
      return run.session.evaluator.callFunction(piece.callee, values, run);
    }
    compiled ??= run.session.evaluator.compileExpression(piece.expr, piece.module, piece.variables);
    return compiled(values.slice(0, piece.variables.length), run, values[piece.variables.length]?.[0]);
  };
}
