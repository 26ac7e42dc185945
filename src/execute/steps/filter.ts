import { DataspaceError } from "../../common/errors.js";
import type { RowStep } from "../../plan/level.js";
import type { Row } from "../../plan/row.js";
import { compileCondition } from "../memory/compile.js";
import type { Batch, RowReader, Runtime } from "../runtime.js";

/**
 * The test of a filter step, which drops the rows that do not meet its condition. With `keepsFailures`, a row on
 * which the condition raises an error stays, and a later filter decides.
 */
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

/**
 * Replaces each row by those of its candidates that pass `holds`. A plain filter has one candidate, the row itself; a
 * join in memory has one for each row of the other side. It pauses now and then to let other requests run.
 */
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
