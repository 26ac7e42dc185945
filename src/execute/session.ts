import type { CallerAccess } from "../access/caller-access.js";
import { required } from "../common/errors.js";
import type { DataFunction } from "../dataspace/model/data-service.js";
import type { Table } from "../dataspace/model/table.js";
import type { BindValue, Statement } from "../plan/statement.js";
import type { Reader } from "../sources/request-reads.js";
import type {
  ReadContext,
  RoutineCall,
  RoutineOutcome,
  SourceRow,
  StatementRecord,
} from "../sources/source.js";
import type { Transaction } from "../sources/transaction.js";
import type { ElementNode } from "../xml/node.js";
import type { Evaluator } from "../xquery/evaluate/evaluator.js";
import type { Run } from "../xquery/evaluate/run.js";
import type { MaybePromise, Sequence } from "../xquery/item.js";
import type { RequestCache } from "./cache/request-cache.js";
import type { RequestObserver } from "./observer.js";
import { RowElements } from "./memory/row-elements.js";
import type { RememberedCalls } from "./calls/shared-calls.js";
import { reportFailedRead } from "./report-failure.js";
import { createStatementLoader, type StatementLoader } from "./statement-loader.js";
import type { StepTrace } from "./step-trace.js";

/** What lets a session run procedures. Its reads then see what they have written. */
export interface Writer {
  readonly transaction: Transaction;
  /** Whether the client has been promised that a failure leaves nothing behind. */
  readonly isAllOrNothing: boolean;
  call(procedure: DataFunction, args: readonly Sequence[], run: Run<Session>): Promise<Sequence>;
}

/** What one request shares between all its plans and evaluations. Nothing in it outlives the request. */
export class Session {
  /**
   * Set once code has started that can look above a node, as `$order/..` does. Nodes must then keep their parents.
   */
  keepsParents = false;
  /** Whole tables that the evaluator asked for. */
  readonly scans = new Map<Table, MaybePromise<Sequence>>();
  /** The calls made so far of web services, routines and bound functions, so that equal ones are made once. */
  readonly serviceCalls = new Map<DataFunction, RememberedCalls>();
  private readonly loaders = new Map<Statement, StatementLoader>();
  private readonly rows = new Map<Table, RowElements>();

  constructor(
    readonly evaluator: Evaluator<Session>,
    private readonly sourceNamed: (name: string) => Reader,
    readonly trace: StepTrace | undefined,
    readonly access: CallerAccess,
    readonly observer: RequestObserver | undefined,
    readonly cache: RequestCache<Session>,
    readonly writer?: Writer,
  ) {}

  withWriter(writer: Writer): Session {
    return new Session(
      this.evaluator,
      this.sourceNamed,
      this.trace,
      this.access,
      this.observer,
      this.cache,
      writer,
    );
  }

  /** A session in which to compute cache misses: the same caller, nothing read yet, and no replica or snapshot. */
  forCacheMisses(keepsParents: boolean): Session {
    const cache = this.cache.forMisses();
    const session = new Session(
      this.evaluator,
      cache.use.primaryOf,
      this.trace,
      this.access,
      this.observer,
      cache,
    );
    session.keepsParents = keepsParents;
    return session;
  }

  /** Sessions with an equal scope share the function's cached results. Undefined means that the cache is not used. */
  cacheScope(callee: DataFunction): string | undefined {
    return this.writer || this.cache.asksAboutCaller(callee) ? undefined : this.access.scope;
  }

  /** After a write, what was read before it must be read again. */
  forgetRows(): void {
    this.scans.clear();
    this.serviceCalls.clear();
    this.rows.clear();
    this.cache.forget();
  }

  readContext({ signal, limits }: Pick<Run, "signal" | "limits">): ReadContext {
    return { signal, ...this.readSettings(limits) };
  }

  /** The rows of a statement for each key. Reads of one statement that are made together share round trips. */
  read(statement: Statement, keys: readonly (readonly BindValue[])[], run: Run): Promise<SourceRow[][]> {
    let loader = this.loaders.get(statement);
    if (!loader) {
      const source = this.sourceNamed(statement.source);
      const transaction = source.isOutsideTransactions ? undefined : this.writer?.transaction;
      loader = createStatementLoader(
        transaction ?? source,
        statement,
        { ...this.readSettings(run.limits), patterns: run.state },
        (error) => reportFailedRead(error, statement, this.observer),
      );
      this.loaders.set(statement, loader);
    }
    return loader.load({ keys, caller: run });
  }

  readRoutine(call: RoutineCall, { limits }: Run, signal: AbortSignal): Promise<RoutineOutcome> {
    const source = this.sourceNamed(call.routine.source);
    const reader = this.writer?.transaction ?? source;
    return required(reader.readRoutine?.(call, this.readContext({ signal, limits })), "database");
  }

  /** A table's row as an element. A row with a key is the same node each time. */
  rowElement(table: Table, cells: Parameters<RowElements["elementFor"]>[0]): ElementNode {
    let rows = this.rows.get(table);
    if (!rows) this.rows.set(table, (rows = new RowElements(table)));
    return rows.elementFor(cells);
  }

  private readSettings({ maxSequenceLength }: Run["limits"]): Omit<ReadContext, "signal"> {
    const { trace, observer } = this;
    const record = (entry: StatementRecord): void => {
      trace?.statements.push(entry);
      observer?.statement(entry);
    };
    return { maxRows: maxSequenceLength, record: (trace ?? observer) && record };
  }
}
