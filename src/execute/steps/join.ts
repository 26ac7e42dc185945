import { DataspaceError } from "../../common/errors.js";
import type { JoinStep, LevelCall, RowStep } from "../../plan/level.js";
import { compileValue } from "../memory/compile.js";
import type { RunCall, RunStep } from "../runtime.js";
import { allRows, extendRows } from "./extend.js";
import { compileCount } from "./sort.js";

/**
 * The join step replaces each row by one copy for each row that child levels give for it. With several branches, as
 * for `for $x in (f($c), g($c))`, they run at the same time, and all rows of `f` come before those of `g`. Each copy
 * notes its position and its branch.
 */
export function compileJoin(step: JoinStep, compileCall: (call: LevelCall) => RunCall): RunStep {
  const { positionSlot, branchSlot, occurrence } = step;
  const readSkipped = compileCount(step.skipped, 0);
  const branches = step.branches.map(({ call, copies }) => ({ run: compileCall(call), copies }));
  return async (batch, runtime) => {
    const rows = allRows(batch);
    const loaded = await Promise.all(
      branches.map(async ({ run, copies }) => ({ copies, ...(await run(rows, runtime)) })),
    );
    return extendRows(batch, runtime, (row, index, into) => {
      const skipped = readSkipped(row, runtime);
      let count = 0;
      loaded.forEach(({ copies, results, resultOf }, branch) => {
        for (const inner of results[resultOf[index] ?? 0] ?? []) {
          const extended = row.slice();
          for (const { from, to } of copies) extended[to] = inner[from];
          extended[positionSlot] = String(skipped + ++count);
          extended[branchSlot] = String(branch);
          into.push(extended);
        }
      });
      if (occurrence && (count < occurrence.min || count > occurrence.max)) {
        const expected = occurrence.max > 1 ? "at least" : occurrence.min > 0 ? "exactly" : "at most";
        throw new DataspaceError(
          "XPTY0004",
          `Expected ${expected} one item as ${occurrence.of}, but got ${count}.`,
        );
      }
    });
  };
}

/**
 * The unfold step replaces each row by one copy for each item of a value. `for $x at $i in ("a", "b")` gives the rows
 * ("a", 1) and ("b", 2).
 */
export function compileUnfold({ value, itemSlot, positionSlot }: RowStep & { kind: "unfold" }): RunStep {
  const read = compileValue(value);
  return (batch, runtime) =>
    extendRows(batch, runtime, (row, _index, into) => {
      read(row, runtime).forEach((item, at) => {
        const extended = row.slice();
        extended[itemSlot] = [item];
        extended[positionSlot] = String(at + 1);
        into.push(extended);
      });
    });
}
