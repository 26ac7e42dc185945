import { afterAll, beforeAll, expect } from "vitest";
import { JdbcConnection } from "../../../src/sources/sql/databases/jdbc/connection.js";
import { oracleProblems } from "./allowed.js";

/** The queries of the catalog start on a new line, but for one. */
const IS_PRINTED = /^(SELECT|INSERT|UPDATE|DELETE) /;
const CATALOG = /^SELECT \* FROM nls_database_parameters /;

/**
 * Fails the suite if Oracle would refuse a statement that H2 is sent. `withoutOwn` removes what the test wrote by
 * hand. Gives the statements so far.
 */
export function checkEveryStatement(withoutOwn = (sql: string) => sql) {
  const statements = new Set<string>();
  const { run } = JdbcConnection.prototype;
  beforeAll(() => {
    JdbcConnection.prototype.run = function (query) {
      const { sql, isCommand } = query;
      if (!isCommand && IS_PRINTED.test(sql) && !CATALOG.test(sql)) statements.add(sql);
      return run.call(this, query);
    };
  });
  afterAll(() => {
    JdbcConnection.prototype.run = run;
    const refused = new Map<string, string>();
    for (const sql of statements)
      for (const problem of oracleProblems(withoutOwn(sql)))
        if (!refused.has(problem)) refused.set(problem, sql);
    expect(Object.fromEntries(refused)).toEqual({});
    expect(statements.size).toBeGreaterThan(0);
  }, 60_000);
  return statements;
}
