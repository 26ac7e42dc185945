import type { Connection, FieldDef, Submittable } from "pg";
import { rowCollector, type Binding, type Query, type TextRow } from "../../connections/driver.js";
import { postgresColumn } from "./result-columns.js";

/** pg notes here which names the server has accepted. */
type Wire = Connection & {
  readonly parsedStatements: Readonly<Record<string, string | undefined>>;
  sendCopyFail(message: string): void;
};

export interface ExchangeOptions extends Pick<Query, "onResult"> {
  /** Of the prepared statement, which is made if need be. */
  readonly name?: string | undefined;
  /** Sends the text alone, which may then hold several statements. */
  readonly isSimple?: boolean | undefined;
  /** A statement without rows that runs first, in the same transaction. */
  readonly prelude?: string | undefined;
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
  /** Set by pg under `query_timeout`, to hear when its timer can go. */
  callback: ((error?: unknown) => void) | undefined;
  private readonly rows: TextRow[][];
  private readonly collectors: ((row: TextRow) => void)[];
  /** The binding whose rows are arriving, or -1 during the prelude. */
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
    this.at = options.prelude === undefined ? 0 : -1;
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
      if (options.prelude !== undefined) {
        connection.parse({ name: "", text: options.prelude, types: [] }, true);
        connection.bind({}, true);
        connection.execute({}, true);
      }
      if ((connection as Wire).parsedStatements[name] === undefined)
        connection.parse({ name, text, types: [] }, true);
      for (const { values } of this.bindings) {
        connection.bind({ statement: name, values: values as TextRow }, true);
        if (options.onResult) connection.describe({ type: "P" }, true);
        connection.execute({}, true);
      }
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
    this.reject(error);
  }

  handleReadyForQuery(): void {
    this.isRunning = false;
    this.callback?.();
    this.options.onResult?.(this.fields.map(postgresColumn), 0);
    this.resolve(this.rows);
  }
}
