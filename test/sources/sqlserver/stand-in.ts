import { afterAll, beforeAll, expect } from "vitest";
import { JdbcConnection } from "../../../src/sources/sql/databases/jdbc/connection.js";
import { sqlServerProblems } from "./allowed.js";
import { hasMono, parseTsql } from "./script-dom.js";

const IS_STATEMENT = /^\s*(SELECT|INSERT|UPDATE|DELETE) /;
const CATALOG = /INFORMATION_SCHEMA\.|sys\.synonyms/;

interface Rewrites {
  /** Removes what the test wrote by hand, before the list of allowed constructs is asked. */
  readonly withoutOwn?: (sql: string) => string;
  /** Replaces what H2 cannot run, after the checks have seen it. */
  readonly forH2?: (sql: string) => string;
}

/** Fails the suite if SQL Server would refuse a statement that the dialect prints. Gives the statements so far. */
export function checkEveryStatement({ withoutOwn = (sql) => sql, forH2 = (sql) => sql }: Rewrites = {}) {
  const statements = new Set<string>();
  const { run } = JdbcConnection.prototype;
  beforeAll(() => {
    JdbcConnection.prototype.run = function (query) {
      if (query.isCommand || this.product.name !== "H2") return run.call(this, query);
      if (IS_STATEMENT.test(query.sql)) statements.add(query.sql);
      return run.call(this, { ...query, sql: forH2(query.sql) });
    };
  });
  afterAll(async () => {
    JdbcConnection.prototype.run = run;
    const all = [...statements];
    const verdicts = hasMono ? await parseTsql(all) : all.map(() => "ok");
    const refused = new Map<string, string>();
    for (const [index, sql] of all.entries()) {
      const problems = CATALOG.test(sql) ? [] : sqlServerProblems(withoutOwn(sql));
      for (const problem of [...problems, String(verdicts[index])])
        if (problem !== "ok" && !refused.has(problem)) refused.set(problem, sql);
    }
    expect(Object.fromEntries(refused)).toEqual({});
    expect(all.length).toBeGreaterThan(0);
  }, 120_000);
  return statements;
}
