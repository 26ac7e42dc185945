import { runOnMysql, runOnPostgres, type Server } from "../support/databases.js";
import { startMariadb, startPostgres, type PrivateServer } from "../support/private-servers.js";
import { ledgerScript } from "./ledger.js";

export const DATABASE = "ledger";

/** The servers are private, so a cancel that goes astray can meet nobody else's statement. */
export interface Servers {
  readonly primary: PrivateServer;
  /** The ledger on the primary. */
  readonly url: string;
  readonly readOnlyUrl: string;
  run(sql: string): Promise<(string | null)[][]>;
}

async function postgresWithStandby(): Promise<Servers> {
  const primary = await startPostgres();
  await primary.run(`CREATE DATABASE ${DATABASE}`);
  const url = new URL(DATABASE, primary.url).href;
  await runOnPostgres(url, ledgerScript("postgres"));
  const standby = await startPostgres(primary);
  return { primary, url, readOnlyUrl: standby.url, run: (sql) => runOnPostgres(url, sql) };
}

/** Commits outlive the process without waiting for the disk, and logins wait for no name server. */
const FLAGS = ["--innodb-flush-log-at-trx-commit=2", "--skip-name-resolve"];

/** The copy never catches up. `read_only` does not bind root, so the gateway has a user of its own. */
async function mariadbWithCopy(): Promise<Servers> {
  const [primary, copy] = await Promise.all([
    startMariadb(() => FLAGS),
    startMariadb(() => [...FLAGS, "--read-only"]),
  ]);
  for (const server of [primary, copy])
    await server.run(`CREATE DATABASE ${DATABASE}; USE ${DATABASE}; ${ledgerScript("mysql")}
      CREATE USER clerk@'127.0.0.1'; GRANT ALL ON ${DATABASE}.* TO clerk@'127.0.0.1'`);
  const url = `mysql://clerk@127.0.0.1:${primary.port}/${DATABASE}`;
  return { primary, url, readOnlyUrl: copy.url, run: (sql) => runOnMysql(url, sql) };
}

export const START_SERVERS: Record<Server, () => Promise<Servers>> = {
  postgres: postgresWithStandby,
  mysql: mariadbWithCopy,
};
