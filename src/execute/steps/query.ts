import { isList } from "../../plan/algebra/walk.js";
import type { QueryStep } from "../../plan/level.js";
import type { BindValue } from "../../plan/statement.js";
import { compileList } from "../memory/conditions.js";
import { compileTerm } from "../memory/terms.js";
import type { Reader, RunStep } from "../runtime.js";
import { allRows, extendRows } from "./extend.js";

export function compileQuery(
  { statement, binds, slots }: QueryStep,
  keep: Reader<boolean> | undefined,
): RunStep {
  const readers = binds.map((bind): Reader<BindValue> =>
    isList(bind) ? compileList(bind) : compileTerm(bind),
  );
  return async (batch, runtime) => {
    const keys = allRows(batch).map((row) => readers.map((read) => read(row, runtime)));
    if (keys.length === 0) return batch;
    const found = await runtime.run.session.read(statement, keys, runtime.run);
    return extendRows(batch, runtime, (row, index, into) => {
      for (const cells of found[index] ?? []) {
        const extended = row.slice();
        for (let column = 0; column < slots.length; column++) extended[slots[column] ?? 0] = cells[column];
        if (!keep || keep(extended, runtime)) into.push(extended);
      }
    });
  };
}
