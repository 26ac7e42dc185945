import { setTimeout as sleep } from "node:timers/promises";
import type { JavaError } from "../../../java/java-error.js";
import type { EventListener, JavaProcess } from "../../../java/java-process.js";
import { rowCollector, type Query, type TextRow } from "../../connections/driver.js";
import { JDBC_COMMANDS, operationFor } from "./commands.js";
import type { DriverTraits } from "./driver-traits.js";
import { listingRequest } from "./metadata.js";
import { resultColumn, type JdbcColumn } from "./result-columns.js";

/** What the server says that it is. */
export interface Product {
  readonly name: string;
  readonly version: string;
  readonly major: number;
  readonly minor: number;
}

const SERIALIZABLE = 8;
const CANCEL_AGAIN_MS = 200;
/** A process that takes this long over what needs no database has hung, and is replaced. */
const HUNG_AFTER_MS = 20_000;

let lastId = 0;

/** For a query that needs more of JDBC than a prepared statement. */
function specialOperationFor(query: Query): [op: string, args: object] | undefined {
  const { sql, values, typeCodes, generatedKeys } = query;
  if (typeCodes) return ["call", { sql, values, typeCodes }];
  if (generatedKeys?.length) return ["insert", { sql, values, generatedKeys }];
  const listing = listingRequest(query);
  return listing && ["listCatalog", listing];
}

/** One JDBC connection, which `Session.java` holds. */
export class JdbcConnection {
  product: Product = { name: "", version: "", major: 0, minor: 0 };
  private readonly id = ++lastId;
  /** The last request, until it is answered. */
  private running: Promise<unknown> | undefined;
  private isDestroyed = false;

  constructor(
    private readonly java: JavaProcess,
    private readonly traits: DriverTraits,
    private readonly onLost: (cause: JavaError) => void,
  ) {
    java.onEnd.add(onLost);
  }

  async open(login: object): Promise<void> {
    this.product = await this.request("connect", { ...login, errorGetters: this.traits.errorGetters });
  }

  /** Runs an operation on the connection's own thread, after those that were asked for before. */
  request<Result = unknown>(op: string, args: object = {}, onEvent?: EventListener): Promise<Result> {
    const answer = this.java.request<Result>(op, { ...args, connection: this.id }, onEvent);
    const settle = (): void => void (this.running === answer && (this.running = undefined));
    this.running = answer;
    answer.then(settle, settle);
    return answer;
  }

  /** SQL without values, which is not prepared. */
  command(sql: string): Promise<TextRow[]> {
    return this.run({ sql, values: [], isCommand: true });
  }

  /** A statement that selects nothing gives one row, with how many it changed, unless the query has `onResult`. */
  async run(query: Query): Promise<TextRow[]> {
    const { sql, values, isCommand, onResult } = query;
    const { snapshotLevels = [SERIALIZABLE], streamsOnlyInTransaction } = this.traits;
    const operation = (isCommand || sql === JDBC_COMMANDS.ping) && operationFor(sql, snapshotLevels);
    if (operation) return this.request(...operation).then(() => []);
    const special = specialOperationFor(query);
    if (special) return (await this.collect(...special, query)).rows;
    const isOneOff = query.isOneOff || query.planAfresh;
    const needsTransaction = streamsOnlyInTransaction && query.maxRows !== undefined;
    const args = { sql, values, isCommand, isOneOff, needsTransaction };
    const { rows, results, outcome } = await this.collect<number | null>("execute", args, query);
    return results > 0 || onResult || outcome === null ? rows : [[String(outcome)]];
  }

  /** Runs an operation that emits result sets through `Results.java`. Gives their rows, and what it returned. */
  collect<Outcome>(
    op: string,
    args: object,
    { maxRows = Infinity, onResult }: Pick<Query, "maxRows" | "onResult">,
  ): Promise<{ rows: TextRow[]; results: number; outcome: Outcome }> {
    const { hasServerText, columnOf } = this.traits;
    return new Promise((resolve, reject) => {
      const rows: TextRow[] = [];
      const add = rowCollector(rows, maxRows, reject);
      let results = 0;
      const hear: EventListener = (event, value) => {
        if (event === "rows") return (value as TextRow[]).forEach(add);
        results++;
        onResult?.(
          (value as JdbcColumn[]).map((column) => columnOf?.(column) ?? resultColumn(column)),
          rows.length,
        );
      };
      this.request<Outcome>(op, { ...args, hasServerText, describes: onResult && true }, hear).then(
        (outcome) => resolve({ rows, results, outcome }),
        reject,
      );
    });
  }

  /** A driver drops a request that comes before the statement has reached the server, so it is repeated. */
  async cancel(signal: AbortSignal): Promise<void> {
    const { running } = this;
    while (running && this.running === running) {
      await this.java.request("cancel", { target: this.id });
      await Promise.race([running.catch(() => undefined), sleep(CANCEL_AGAIN_MS, undefined, { signal })]);
    }
  }

  destroy(): void {
    if (this.isDestroyed) return;
    this.isDestroyed = true;
    const { java } = this;
    java.onEnd.delete(this.onLost);
    const watchdog = setTimeout(() => java.kill(), HUNG_AFTER_MS).unref();
    const settle = (): void => clearTimeout(watchdog);
    java.request("destroy", { target: this.id }).then(settle, settle);
  }
}
