import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { propertyOf, type Binding, type Query, type TextRow } from "../../connections/driver.js";
import { requestCancel } from "./connect/cancel-request.js";
import type { Destination } from "./connect/destination.js";
import type { Login } from "./connect/log-in.js";
import { Exchange, type ExchangeOptions } from "./exchange.js";
import { POOLED_CLEAN_UP, resetScript } from "./reset.js";

/** What the connections of one pool share. */
export interface Server {
  readonly destination: Destination;
  /** The SQL that gives a session our settings, for good or until the transaction ends. */
  readonly settings: { readonly lasting: string; readonly local: string };
  /** Behind a pooler, each transaction may run in a different session. So it brings its settings, and leaves nothing. */
  readonly isPooled: boolean;
  meetPooler(): void;
  /** Whether a key to cancel with may belong to a session that now serves someone else. */
  hasStrayKeys: boolean;
}

type Statement = Omit<Query, keyof Binding>;

const PREPARED_PER_CONNECTION = 500;
const CANCEL_AGAIN_MS = 200;
const NO_SUCH_STATEMENT = "26000";

/** One login to PostgreSQL, or to a pooler in front of it. */
export class ServerConnection {
  /**
   * Names an empty prepared statement that marks the session as ours, and starts the name of every other. No other
   * connection has it, so a name never stands for two texts, and in another session a statement fails before it runs.
   */
  private readonly mark = `ds_${randomBytes(12).toString("hex")}`;
  private readonly names = new Map<string, string>();
  private running: Exchange | undefined;
  private cancels = 0;
  /** A routine or hand-written SQL may have changed the session. */
  private hasRunUserCode = false;
  private isCleanedUp = false;

  constructor(
    readonly login: Login,
    private readonly server: Server,
    private readonly retire: () => void,
  ) {}

  async setUp(): Promise<void> {
    const { login, server } = this;
    if (login.backendId !== login.client.processID) server.meetPooler();
    if (!server.isPooled) await this.script(`${server.settings.lasting}; PREPARE ${this.mark} AS SELECT`);
  }

  /** Gives the rows of each binding. A statement that met another session is sent again, outside a transaction. */
  async run(statement: Statement, bindings: readonly Binding[]): Promise<TextRow[][]> {
    const { cancels, hasRunUserCode } = this;
    const isAlone = this.login.client.getTransactionStatus() === "I";
    if (statement.onResult) this.hasRunUserCode = true;
    try {
      return await this.send(statement.sql, bindings, this.optionsFor(statement, bindings));
    } catch (error) {
      if (!this.hasLostStatement(error)) throw error;
      // Earlier in a transaction, a routine may have dropped it.
      if (hasRunUserCode && !isAlone) this.retire();
      else await this.noteOtherSession(isAlone);
      if (!isAlone || cancels !== this.cancels) throw error;
      return this.send(statement.sql, bindings, this.optionsFor(statement, bindings));
    }
  }

  /** A request is dropped if it comes before the statement has a session, so it is repeated. */
  async cancel(signal: AbortSignal): Promise<void> {
    const { running, server } = this;
    const isRunning = (): boolean => running?.isRunning === true;
    this.cancels++;
    for (let pause = 10; isRunning(); pause = Math.min(pause * 2, CANCEL_AGAIN_MS)) {
      if (server.hasStrayKeys) throw new Error("The pooler cannot pass on a request to cancel.");
      await requestCancel(server.destination, this.login, signal);
      if (isRunning()) await sleep(pause, undefined, { signal });
    }
  }

  /** Gives false if the session cannot be made as it was. */
  async reset(): Promise<boolean> {
    const { server, isCleanedUp } = this;
    this.hasRunUserCode = this.isCleanedUp = false;
    if (this.login.client.getTransactionStatus() !== "I") return false;
    if (server.isPooled) return isCleanedUp;
    const rows = await this.script(resetScript(server.settings.lasting, this.mark));
    return rows.at(-1)?.[0] === "t";
  }

  private optionsFor(statement: Statement, bindings: readonly Binding[]): ExchangeOptions {
    const { sql, prelude, planAfresh, isCommand, isOneOff, followsUserCode, onResult } = statement;
    const { isPooled, settings } = this.server;
    const before = prelude ? [prelude] : undefined;
    if (isCommand && isPooled && followsUserCode) return { before, after: POOLED_CLEAN_UP };
    if (isCommand) return { before, isSimple: !before };
    if (isPooled) return { before: [{ sql: settings.local, values: [] }, ...(before ?? [])], onResult };
    const expects = this.mark;
    if (!before && !planAfresh && !isOneOff) return { name: this.nameOf(sql), expects, onResult };
    const mayBeScript = !before && bindings[0]?.values.length === 0 && sql.includes(";");
    return { before, expects, onResult, isSimple: mayBeScript };
  }

  private nameOf(sql: string): string {
    let name = this.names.get(sql);
    if (name === undefined) {
      this.names.set(sql, (name = `${this.mark}_${this.names.size}`));
      // Closing the connection frees its statements in the server and in pg alike.
      if (this.names.size >= PREPARED_PER_CONNECTION) this.retire();
    }
    return name;
  }

  private async send(
    sql: string,
    bindings: readonly Binding[],
    options: ExchangeOptions,
  ): Promise<TextRow[][]> {
    const exchange = (this.running = this.login.client.query(new Exchange(sql, bindings, options)));
    const results = await exchange.results;
    // An idle connection must not keep the rows.
    if (this.running === exchange) this.running = undefined;
    this.isCleanedUp = options.after !== undefined && exchange.isComplete;
    return results;
  }

  private async script(sql: string): Promise<TextRow[]> {
    return (await this.send(sql, [{ values: [] }], { isSimple: true }))[0] ?? [];
  }

  private hasLostStatement(error: unknown): boolean {
    return (
      propertyOf(error, "code") === NO_SUCH_STATEMENT &&
      String(propertyOf(error, "message")).includes(this.mark)
    );
  }

  /** A pooler that did not show itself at the login has passed on the key of a real session. */
  private async noteOtherSession(canAsk: boolean): Promise<void> {
    const { login, server } = this;
    server.meetPooler();
    if (login.backendId !== login.client.processID) return;
    const backend = canAsk ? await this.script("SELECT pg_catalog.pg_backend_pid()") : [];
    if (Number(backend[0]?.[0]) !== login.backendId) server.hasStrayKeys = true;
  }
}
