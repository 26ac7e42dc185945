import type { Cell, Row } from "../../plan/row.js";
import type { Sequence } from "../../xquery/item.js";
import type { Batch, Runtime } from "../runtime.js";
import { argumentsKey } from "../calls/service-calls.js";

type RunParents = (parents: readonly (readonly Cell[])[], runtime: Runtime) => Promise<Batch>;

const resultsByRun = new WeakMap<Runtime, Map<string, Map<string, Promise<Row[]>>>>();

/**
 * Makes the levels that have one `name` share their rows for equal arguments, within one run of a plan. The planner
 * may copy a level to several places, and the copies of `SELECT … ORDER BY random()` must not give different rows.
 */
export function sharedByName(name: string, run: RunParents): RunParents {
  return (parents, runtime) => {
    const byName = resultsByRun.get(runtime) ?? new Map<string, Map<string, Promise<Row[]>>>();
    const results = byName.get(name) ?? new Map<string, Promise<Row[]>>();
    resultsByRun.set(runtime, byName.set(name, results));

    const unknown: (readonly Cell[])[] = [];
    const loading = Promise.resolve().then(() => (unknown.length > 0 ? run(unknown, runtime) : []));
    return Promise.all(
      parents.map((cells) => {
        const key = JSON.stringify(cells.map(keyOf));
        let rows = results.get(key);
        if (!rows) {
          const index = unknown.push(cells) - 1;
          results.set(key, (rows = loading.then((batch) => batch[index] ?? [])));
        }
        return rows;
      }),
    );
  };
}

function keyOf(cell: Cell): unknown {
  if (cell instanceof Error) return { failed: cell.message };
  return Array.isArray(cell) ? argumentsKey([cell as unknown as Sequence]) : cell;
}
