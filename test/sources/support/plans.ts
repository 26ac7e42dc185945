import { vi } from "vitest";
import type { BindValue, Statement } from "../../../src/plan/statement.js";
import type { Source } from "../../../src/sources/source.js";
import { Database } from "../../../src/sources/sql/connections/database.js";
import { POSTGRES_KIND } from "../../../src/sources/sql/databases/registry.js";
import { readAll } from "./statements.js";

/** Runs the statement, and asks the database how it runs the SQL that was sent, with the same values. */
export async function explain(source: Source, statement: Statement, keys: BindValue[][]) {
  const { result: rows, ...how } = await visiting(() => readAll(source, statement, keys));
  return { rows, ...how };
}

/** The same for the last SQL that any work sends. */
export async function visiting<T>(work: () => Promise<T>) {
  const read = vi.spyOn(Database.prototype, "read");
  const run = vi.spyOn(Database.prototype, "run");
  try {
    const result = await work();
    const spy = read.mock.lastCall ? read : run;
    const { sql, values } = spy.mock.lastCall![0];
    const database = spy.mock.contexts.at(-1) as Database;
    const command =
      database.commands === POSTGRES_KIND.commands
        ? "EXPLAIN (ANALYZE, TIMING OFF, FORMAT JSON)"
        : "ANALYZE FORMAT=JSON";
    const plan = (await database.query(`${command} ${sql}`, values))[0]![0]!;
    return { result, sql, plan, visited: rowsVisited(JSON.parse(plan)) };
  } finally {
    read.mockRestore();
    run.mockRestore();
  }
}

/** The most rows that one step of the plan looked at, over all of its loops. */
function rowsVisited(node: unknown): number {
  if (typeof node !== "object" || node === null) return 0;
  const figure = (name: string) => Number((node as Record<string, unknown>)[name] ?? 0);
  const onPostgres =
    figure("Actual Loops") *
    (figure("Actual Rows") + figure("Rows Removed by Filter") + figure("Rows Removed by Join Filter"));
  const onMariadb = figure("r_loops") * figure("r_rows");
  // A join that has no key compares every pair, though it reads each table once.
  const pairs = (node as { join_type?: string }).join_type === "BNL" ? Infinity : 0;
  return Math.max(onPostgres, onMariadb, pairs, ...Object.values(node).map(rowsVisited));
}
