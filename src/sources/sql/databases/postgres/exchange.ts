import type { Connection, FieldDef, Submittable } from "pg";
import { rowCollector, type Binding, type Query, type TextRow } from "../../connections/driver.js";
import { postgresColumn } from "./result-columns.js";

/** pg notes here which names the server has accepted. */
type Wire = Connection & {
  readonly parsedStatements: Readonly<Record<string, string | undefined>>;
  sendCopyFail(message: string): void;
};

export type SideStatement = Pick<Query, "sql" | "values">;

export interface ExchangeOptions extends Pick<Query, "onResult"> {
  /** Of the prepared statement, which is made if need be. Never with side statements: pg would take their Parse for its. */
  readonly name?: string | undefined;
  /** Sends the text alone, which may then hold several statements. */
  readonly isSimple?: boolean | undefined;
  /** A prepared statement that the session must have. Without it nothing runs. */
  readonly expects?: string | undefined;
  /** Statements that run first, in the same transaction. Their rows are ignored. */
  readonly before?: readonly SideStatement[] | undefined;
  /** Statements that follow a `COMMIT` or `ROLLBACK`, whose outcome their failure does not change. */
  readonly after?: readonly SideStatement[] | undefined;
}

function sendAside(connection: Connection, statements: readonly SideStatement[] = []): void {
  for (const { sql, values } of statements) {
    connection.parse({ name: "", text: sql, types: [] }, true);
    connection.bind({ values: values as TextRow }, true);
    connection.execute({}, true);
  }
}

/**
 * One round trip to PostgreSQL, which runs a statement once for each binding. It takes the place of pg's own query,
 * as pg's cursors do, since that has every result described and copies every row.
 */
export class Exchange implements Submittable {
  readonly name: string | undefined;
  /** The rows of each binding. */
  readonly results: Promise<TextRow[][]>;
  /** Whether the server is still at work, as it may be after `results` has failed. */
  isRunning = true;
  /** Whether all has run without an error, side statements too. */
  isComplete = false;
  /** Set by pg under `query_timeout`, to hear when its timer can go. */
  callback: ((error?: unknown) => void) | undefined;
  private readonly rows: TextRow[][];
  private readonly collectors: ((row: TextRow) => void)[];
  /** The binding whose rows are arriving, or a negative number before the first. */
  private at: number;
  private fields: readonly FieldDef[] = [];
  private resolve!: (rows: TextRow[][]) => void;
  private reject!: (error: unknown) => void;

  constructor(
    readonly text: string,
    private readonly bindings: readonly Binding[],
    private readonly options: ExchangeOptions,
  ) {
    this.name = options.name;
    this.at = 0 - (options.before?.length ?? 0);
    this.results = new Promise((resolve, reject) => ([this.resolve, this.reject] = [resolve, reject]));
    this.rows = bindings.map(() => []);
    this.collectors = this.rows.map((rows, index) =>
      rowCollector(rows, bindings[index]?.maxRows ?? Infinity, this.reject),
    );
  }

  submit(connection: Connection): void {
    const { name = "", text, options } = this;
    if (options.isSimple) return connection.query(text);
    connection.stream.cork();
    try {
      const isPrepared = (connection as Wire).parsedStatements[name] !== undefined;
      // To use a prepared statement is proof enough of the session.
      if (options.expects && !isPrepared) connection.describe({ type: "S", name: options.expects }, true);
      sendAside(connection, options.before);
      if (!isPrepared) connection.parse({ name, text, types: [] }, true);
      for (const { values } of this.bindings) {
        connection.bind({ statement: name, values: values as TextRow }, true);
        if (options.onResult) connection.describe({ type: "P" }, true);
        connection.execute({}, true);
      }
      sendAside(connection, options.after);
      connection.sync();
    } finally {
      connection.stream.uncork();
    }
  }

  handleRowDescription({ fields }: { fields: FieldDef[] }): void {
    this.fields = fields;
  }

  handleDataRow({ fields }: { fields: TextRow }): void {
    this.collectors[this.at]?.(fields);
  }

  handleCommandComplete(): void {
    if (!this.options.isSimple) this.at++;
  }

  handleEmptyQuery(): void {
    this.handleCommandComplete();
  }

  handleCopyInResponse(connection: Wire): void {
    connection.sendCopyFail("The gateway has no data to copy.");
    // While it waited for data to copy, the server ignored the Sync that came with the statement.
    if (!this.options.isSimple) connection.sync();
  }

  handleCopyData(): void {
    // What is copied out is no result.
  }

  handleError(error: unknown): void {
    this.isRunning = false;
    this.callback?.(error);
    if (this.options.after && this.at >= this.bindings.length) this.resolve(this.rows);
    else this.reject(error);
  }

  handleReadyForQuery(): void {
    this.isRunning = false;
    this.isComplete = true;
    this.callback?.();
    this.options.onResult?.(this.fields.map(postgresColumn), 0);
    this.resolve(this.rows);
  }
}
