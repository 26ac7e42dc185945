import { randomBytes } from "node:crypto";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe } from "vitest";
import { holdJava } from "../../src/sources/java/java.js";
import { findJava } from "../../src/sources/java/jdk.js";
import { JdbcConnection } from "../../src/sources/sql/databases/jdbc/connection.js";
import { createDatabase, describeWith, type Server, type TestDatabase } from "./databases.js";

/** Debian's drivers. A database in memory is seen by every gateway of the test's process that has this very classpath. */
export const CLASSPATH = ["h2", "hsqldb", "mariadb-java-client", "postgresql"].map((name) =>
  join(process.env.TEST_JAR_FOLDER ?? "/usr/share/java", `${name}.jar`),
);

const H2_OPTIONS = {
  h2: "",
  "h2-oracle": ";MODE=Oracle;DEFAULT_NULL_ORDERING=HIGH",
  "h2-sqlserver": ";MODE=MSSQLServer;DATABASE_TO_UPPER=FALSE;CASE_INSENSITIVE_IDENTIFIERS=TRUE",
};

const DIALECTS = {
  h2: "generic",
  "h2-oracle": "oracle",
  "h2-sqlserver": "sqlserver",
  hsqldb: "generic",
} as const;

export type Engine = Server | keyof typeof DIALECTS;

export interface JdbcDatabase {
  readonly engine: Engine;
  readonly url: string;
  /** Its entry under `sources` in dataspace.yaml, which also needs `java: { classpath: CLASSPATH }`. */
  readonly source: { url: string; dialect: string };
  /** The last argument of `openDatabase`. */
  readonly settings: { classpath: string[]; dialect: string };
  /** Runs one statement or a script, and gives the rows. HSQLDB cannot use a table in the script that creates it. */
  run(sql: string): Promise<(string | null)[][]>;
  drop(): Promise<void>;
}

/** The JDBC URL that leads where a server's own URL does. */
export function jdbcUrlOf(native: string) {
  const { protocol, host, pathname, username, password } = new URL(native);
  const driver = protocol.startsWith("postgres") ? "postgresql" : "mariadb";
  return `jdbc:${driver}://${host}${pathname}?user=${username}${password && `&password=${password}`}`;
}

function described(engine: Engine, url: string, dialect: string) {
  return { engine, url, source: { url, dialect }, settings: { classpath: CLASSPATH, dialect } };
}

/** The same database of a server, reached over JDBC. */
export function overJdbc(database: TestDatabase): TestDatabase & JdbcDatabase {
  return { ...database, ...described(database.server, jdbcUrlOf(database.url), database.server) };
}

/**
 * H2 and HSQLDB run inside the Java process. With `onDisk`, an H2 database is a file that a command in another
 * process can open, while nothing else is connected to it.
 */
export async function createJdbcDatabase(engine: Engine, { onDisk = false } = {}): Promise<JdbcDatabase> {
  if (engine === "postgres" || engine === "mysql") return overJdbc(await createDatabase(engine));
  const name = `test_${randomBytes(6).toString("hex")}`;
  const folder = onDisk ? mkdtempSync(join(tmpdir(), "dataspace-h2-")) : undefined;
  const place = folder ? join(folder, name) : `mem:${name};DB_CLOSE_DELAY=-1`;
  const url =
    engine === "hsqldb" ? `jdbc:hsqldb:mem:${name};hsqldb.tx=mvcc` : `jdbc:h2:${place}${H2_OPTIONS[engine]}`;
  const java = holdJava(CLASSPATH, ".");
  async function run(sql: string) {
    const connection = new JdbcConnection(await java.running(), {}, () => undefined);
    try {
      await connection.open({ url });
      return await connection.run({ sql, values: [], isCommand: true, onResult: () => undefined });
    } finally {
      await connection.request("close").catch(() => undefined);
      connection.destroy();
    }
  }
  return {
    ...described(engine, url, DIALECTS[engine]),
    run,
    async drop() {
      if (folder) rmSync(folder, { recursive: true, force: true });
      else await run("SHUTDOWN").catch(() => undefined);
      await java.release();
    },
  };
}

/** Like `describeWith`, and also skipped without Java or one of the drivers. */
export async function describeWithJdbc(...servers: Server[]) {
  try {
    findJava();
    const missing = CLASSPATH.find((jar) => !existsSync(jar));
    if (missing) throw new Error(`There is no ${missing}.`);
  } catch (error) {
    if (process.env.CI === "true") throw error;
    return describe.skip;
  }
  return describeWith(...servers);
}

/** The two ways to reach PostgreSQL and MariaDB. */
export const TRANSPORTS = ["native", "jdbc"] as const;
export type Transport = (typeof TRANSPORTS)[number];

export const describeOver = (transport: Transport, ...servers: Server[]) =>
  (transport === "jdbc" ? describeWithJdbc : describeWith)(...servers);

export async function createDatabaseOver(transport: Transport, server: Server, options?: string) {
  const database = await createDatabase(server, options);
  return transport === "jdbc" ? overJdbc(database) : database;
}
