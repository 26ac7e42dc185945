import { DataspaceError } from "../../common/errors.js";
import type { RowStep } from "../../plan/level.js";
import type { Row } from "../../plan/row.js";
import { compileCondition } from "../memory/compile.js";
import type { Batch, RowReader, Runtime } from "../runtime.js";

export function compileFilterTest({
  condition,
  keepsFailures,
}: RowStep & { kind: "filter" }): RowReader<boolean> {
  const holds = compileCondition(condition);
  if (!keepsFailures) return holds;
  return (row, runtime) => {
    try {
      return holds(row, runtime);
    } catch (error) {
      if (error instanceof DataspaceError) return true;
      throw error;
    }
  };
}

/** Keeps those of each row's candidates that pass. A test can be slow, so other requests get their turns. */
export async function keepRows(
  batch: Batch,
  runtime: Runtime,
  candidatesOf: (row: Row, index: number) => Iterable<Row>,
  holds: RowReader<boolean>,
): Promise<Batch> {
  const { run } = runtime;
  const kept: Batch = [];
  let index = 0;
  let total = 0;
  for (const rows of batch) {
    const passing: Row[] = [];
    for (const row of rows) {
      for (const candidate of candidatesOf(row, index++)) {
        if (holds(candidate, runtime)) {
          run.checkLength(++total);
          passing.push(candidate);
        }
        const pause = run.tick();
        if (pause) await pause;
      }
    }
    kept.push(passing);
  }
  return kept;
}
