import { randomBytes } from "node:crypto";
import mysql from "mysql2/promise";
import pg from "pg";
import { describe } from "vitest";

export type Server = "postgres" | "mysql";

export interface TestDatabase {
  readonly server: Server;
  readonly name: string;
  readonly url: string;
  /** Runs one statement or a script, and gives the last statement's rows as the server's own text. */
  run(sql: string): Promise<(string | null)[][]>;
  drop(): Promise<void>;
}

const SERVER_URLS = {
  postgres: process.env.TEST_POSTGRES_URL ?? "postgres://postgres@127.0.0.1:5432/postgres",
  mysql: process.env.TEST_MYSQL_URL ?? "mysql://root@127.0.0.1:3306/",
};

export async function runOnPostgres(url: string, sql: string) {
  const types = { getTypeParser: () => (text: string) => text } as pg.CustomTypesConfig;
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 5000, types });
  await client.connect();
  try {
    return [await client.query({ text: sql, rowMode: "array" })].flat().at(-1)!.rows;
  } finally {
    await client.end();
  }
}

export async function runOnMysql(uri: string, sql: string) {
  const client = await mysql.createConnection({ uri, multipleStatements: true, charset: "utf8mb4" });
  try {
    const [results, fields] = await client.query({
      sql,
      rowsAsArray: true,
      typeCast: (field) => field.string("utf8"),
    });
    const isScript = fields?.some((each) => each === undefined || Array.isArray(each));
    const rows = isScript ? (results as unknown[]).at(-1) : results;
    return Array.isArray(rows) ? rows : [];
  } finally {
    await client.end();
  }
}

const RUNNERS = { postgres: runOnPostgres, mysql: runOnMysql };

/** `options` follow the name in CREATE DATABASE. */
export async function createDatabase(server: Server, options = ""): Promise<TestDatabase> {
  const run = RUNNERS[server];
  const name = `dataspace_test_${randomBytes(6).toString("hex")}`;
  const url = new URL(SERVER_URLS[server]);
  url.pathname = `/${name}`;
  await run(SERVER_URLS[server], `CREATE DATABASE ${name} ${options}`);
  return {
    server,
    name,
    url: url.href,
    run: (sql) => run(url.href, sql),
    async drop() {
      await run(
        SERVER_URLS[server],
        `DROP DATABASE IF EXISTS ${name}${server === "postgres" ? " WITH (FORCE)" : ""}`,
      );
    },
  };
}

/**
 * `describe`, skipped when one of the servers is absent. Under CI=true an absent server is a failure.
 * Use it as `const describeOnPostgres = await describeWith("postgres")`.
 */
export async function describeWith(...servers: Server[]) {
  for (const server of servers) {
    try {
      await RUNNERS[server](SERVER_URLS[server], "SELECT 1");
    } catch (cause) {
      if (process.env.CI === "true")
        throw new Error(`The ${server} test server is not reachable.`, { cause });
      return describe.skip;
    }
  }
  return describe;
}
