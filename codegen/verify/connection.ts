import { DataspaceError } from "../../src/common/errors.js";
import { UnfitValue } from "../../src/common/unfit-value.js";
import type { Declinable } from "../../src/dataspace/config/settings/decline.js";
import type { Capabilities, Statement } from "../../src/plan/statement.js";
import { failureCause } from "../../src/sources/failure-cause.js";
import type { CallerSession, SourceRow } from "../../src/sources/source.js";
import { Database } from "../../src/sources/sql/connections/database.js";
import type { RunQuery } from "../../src/sources/sql/connections/driver.js";
import { declining } from "../../src/sources/sql/print/declined.js";
import type { Dialect, DialectKind } from "../../src/sources/sql/print/dialect.js";
import { SqlSource } from "../../src/sources/sql/sql-source.js";
import { TableFinder } from "../../src/sources/sql/table-finder.js";
import type { Probe } from "./probe.js";

/** Far more than any probe gives, in case the database ignores a limit. */
const MAX_ROWS = 5_000;

/** Literal rows look like hand-written SQL, after which a connection is reset or closed. They need no such care. */
class OwnStatements extends Database {
  constructor({ source, driver, commands, pool }: Database) {
    super(source, driver, commands, pool);
  }

  override readOnly<T>(work: (run: RunQuery) => Promise<T>, signal: AbortSignal | undefined): Promise<T> {
    return work((query) => this.run(query, signal));
  }
}

/** Reads a source through its own pool, as the gateway would with what has been declined so far. */
export class Connection {
  readonly finder: TableFinder;
  /** Those that the source does not decline by itself. */
  readonly declined: Declinable[] = [];
  /** That of the last read, if it was answered. */
  sql: string | undefined;
  private reader: SqlSource;
  private deadline = Infinity;

  private constructor(
    private readonly pooled: SqlSource,
    readonly dialect: Dialect,
    private readonly session: CallerSession | undefined,
    private readonly timeoutMs: number,
  ) {
    this.finder = new TableFinder(dialect, pooled.options);
    this.reader = this.newReader();
  }

  static async to(
    pooled: SqlSource,
    session: CallerSession | undefined,
    timeoutMs: number,
  ): Promise<Connection> {
    const { dialect, trustsCollations } = pooled.options;
    return new Connection(
      pooled,
      await dialect.inspect(await pooled.database.get(), trustsCollations),
      session,
      timeoutMs,
    );
  }

  get source(): string {
    return this.pooled.options.source;
  }

  get capabilities(): Capabilities {
    return this.reader.capabilities;
  }

  get trustsCollations(): boolean {
    return this.pooled.options.trustsCollations;
  }

  declines(operation: Declinable): boolean {
    return this.reader.options.dialect.traits.declines.includes(operation);
  }

  decline(operation: Declinable): void {
    this.declined.push(operation);
    this.reader = this.newReader();
  }

  /** Gives the reads from now on so much time together. */
  startClock(): void {
    this.deadline = performance.now() + this.timeoutMs;
  }

  async read(statement: Statement, keys: Probe["keys"] = [[]]): Promise<SourceRow[][]> {
    const late = new DataspaceError("TIMEOUT", `It takes more than ${this.timeoutMs / 1000} s (--timeout).`);
    const left = Math.ceil(this.deadline - performance.now());
    if (left <= 0) throw late;
    const stop = new AbortController();
    const timer = setTimeout(() => stop.abort(late), Math.min(left, this.timeoutMs));
    this.sql = undefined;
    try {
      const found = await this.reader.read(statement, keys, {
        signal: stop.signal,
        maxRows: MAX_ROWS,
        record: ({ sql }) => (this.sql = sql),
        session: this.session,
      });
      // No answer can be judged on a value that its type cannot hold.
      const unfit = (found.flat(2) as unknown[]).find((cell) => cell instanceof UnfitValue);
      if (unfit) throw unfit;
      return found;
    } catch (error) {
      throw stop.signal.aborted ? late : error;
    } finally {
      clearTimeout(timer);
    }
  }

  private newReader(): SqlSource {
    const { options, database } = this.pooled;
    const inspected: DialectKind = { ...options.dialect, inspect: () => Promise.resolve(this.dialect) };
    return new SqlSource({
      ...options,
      dialect: declining(inspected, [...this.declined]),
      open: async () => new OwnStatements(await database.get()),
    });
  }
}

export function hasCode(error: unknown, ...codes: readonly string[]): boolean {
  return error instanceof DataspaceError && codes.includes(error.code);
}

/** Whether the error says nothing of the statement that met it. */
export function isInterruption(error: unknown): boolean {
  return hasCode(error, "SOURCE_UNAVAILABLE", "TIMEOUT");
}

/** In the database's own words, where it has said any. */
export function reasonOf(error: unknown): string {
  const cause = isInterruption(error) ? undefined : failureCause(error, { showsValues: true });
  return cause?.reason ?? (error instanceof Error ? error.message : String(error));
}
