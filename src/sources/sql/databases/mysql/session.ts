import type { Query, TextRow } from "../../connections/driver.js";
import type { Client } from "./client.js";
import { runCommand, runStatement } from "./run-statement.js";
import { SessionState, type SessionRules } from "./session-state.js";
import type { Address } from "./url.js";

/** What a reset does not put back, and what it would lose. */
const FACTS = "SELECT DATABASE(), CURRENT_ROLE(), @@init_connect, @@read_only";

/** The usual statements of an `init_connect`, which the gateway's settings overrule anyway, or none. */
const OVERRULED =
  /^(SET\s+(NAMES\s[\w\s'"]+|(autocommit|character_set_(client|connection|results)|collation_connection|sql_mode|time_zone)\s*=\s*(\w+|'[^']*')))?$/i;

const ISOLATION = "SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ";

/** A connection of mysql2. */
export class Session {
  /** How many statements have been sent and not answered. */
  running = 0;
  isReadOnly = false;
  readonly state: SessionState;
  private facts: TextRow = [];

  constructor(
    readonly client: Client,
    readonly address: Address,
    rules: SessionRules,
  ) {
    this.state = new SessionState((sql) => runCommand(client, sql), rules);
  }

  async setUp(): Promise<this> {
    await this.state.setUp();
    await runCommand(this.client, ISOLATION);
    [this.facts = []] = await runCommand(this.client, FACTS);
    this.isReadOnly = !/^(0|OFF)$/.test(this.facts[3] ?? "0");
    // It may have begun a transaction.
    if (this.hasInitConnect) await runCommand(this.client, "COMMIT");
    return this;
  }

  /**
   * Drops the variables, temporary tables, locks and prepared statements that a procedure may have left. False if
   * only a new connection would be as this one was: the server does not run its `init_connect` again.
   */
  async reset(): Promise<boolean> {
    if (this.hasInitConnect) return false;
    await this.client.promise().reset();
    await this.state.settle();
    await runCommand(this.client, ISOLATION);
    const sql = `SELECT DATABASE(), CURRENT_ROLE(), ${this.threadSql ? this.state.lockSql : "0"}`;
    const [[database, role] = []] = await runCommand(this.client, sql);
    return database === this.facts[0] && role === this.facts[1];
  }

  async run(query: Query, makeRoom: () => boolean): Promise<TextRow[]> {
    this.running++;
    try {
      return await this.state.run(query, () => runStatement(this.client, query, makeRoom));
    } finally {
      this.running--;
    }
  }

  get threadSql(): string | undefined {
    return this.state.threadSql;
  }

  private get hasInitConnect(): boolean {
    return !(this.facts[2] ?? "").split(";").every((statement) => OVERRULED.test(statement.trim()));
  }
}
