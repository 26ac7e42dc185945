import { DataspaceError } from "../common/errors.js";
import type { DataFunction } from "../dataspace/model/data-service.js";
import type { Engine } from "../execute/engine.js";
import type { WriteRecord } from "../execute/observer.js";
import { reportFailure } from "../execute/report-failure.js";
import type { EngineRequest } from "../execute/request.js";
import type { Transaction } from "../sources/transaction.js";
import { PartialCommit, unsettledWrite } from "../sources/write-errors.js";
import { ChangeList } from "./change-list.js";
import { ProcedureRunner, type Ledger, type WriteOptions } from "./procedure-runner.js";
import { commitWrites } from "./run-writes.js";

const MAX_AUDIT_KEYS = 100;

/** One thing that a client asks for in a transaction. It gets an audit line of its own when that ends. */
export interface Task {
  /** Undefined for an ad hoc query. */
  readonly called: DataFunction | undefined;
  readonly runner: ProcedureRunner;
  readonly changes: ChangeList;
  records: number;
  /** Set if it was undone while the transaction went on. */
  failure?: string;
}

/** One transaction, and the tasks that stand or fall with it. Whoever makes one must commit it or roll it back. */
export class UnitOfWork {
  private readonly transaction: Transaction;
  private readonly tasks: Task[] = [];
  private readonly ledger: Ledger = { sources: new Set(), callers: new Set(), writes: [] };

  constructor(
    private readonly engine: Engine,
    private readonly request: EngineRequest,
  ) {
    this.transaction = engine.transaction(request);
  }

  add(called: DataFunction | undefined, options: WriteOptions): Task {
    const changes = new ChangeList();
    const runner = new ProcedureRunner(this.engine, changes.watch(this.transaction), this.ledger, options);
    const task = { called, runner, changes, records: 0 };
    this.tasks.push(task);
    return task;
  }

  /** If `action` fails, the tasks that it added are undone, and the transaction can go on. */
  async attempt<T>(action: () => Promise<T>): Promise<T> {
    const { length } = this.tasks;
    return this.transaction.attempt(action).catch((error: unknown) => {
      for (const task of this.tasks.slice(length)) task.failure ??= failureCode(error);
      throw error;
    });
  }

  /** If this fails, `rollBack` is still due. */
  async commit(): Promise<void> {
    const { request, tasks } = this;
    await request.keepingTime(commitWrites(this.ledger.writes, this.transaction)).catch((error: unknown) => {
      const called = tasks.flatMap((task) => task.called ?? []);
      reportFailure(error, called, request.observer);
      throw error;
    });
    this.end((changes, maxKeys) => ({
      outcome: "committed",
      failure: undefined,
      ...changes.summary(maxKeys),
    }));
  }

  async rollBack(error: unknown, failure = failureCode(error)): Promise<void> {
    await this.transaction.rollBack();
    this.end((changes, maxKeys) => ({ failure, ...outcomeOf(error, changes, maxKeys) }));
  }

  private end(
    outcome: (changes: ChangeList, maxKeys: number) => Omit<WriteRecord, "service" | "procedure" | "records">,
  ): void {
    const maxKeys = this.engine.model.config.log.maxAuditKeys ?? MAX_AUDIT_KEYS;
    this.request.forgetRows();
    for (const { called, records, changes, failure } of this.tasks) {
      const subject = { service: called?.service.id, procedure: called?.name.local, records };
      this.request.observer?.wrote({
        ...subject,
        ...(failure ? { outcome: "failed", failure } : outcome(changes, maxKeys)),
      });
    }
  }
}

function failureCode(error: unknown): string {
  return error instanceof DataspaceError ? error.code : "INTERNAL_SERVER_ERROR";
}

function outcomeOf(
  error: unknown,
  changes: ChangeList,
  maxKeys: number,
): Omit<WriteRecord, "service" | "procedure" | "records" | "failure"> {
  const unsettled = unsettledWrite(error);
  if (!unsettled) return { outcome: "failed" };
  const unknownIn = unsettled.doubtful?.length ? unsettled.doubtful : undefined;
  if (!(unsettled instanceof PartialCommit))
    return { outcome: "unknown", unknownIn, ...changes.summary(maxKeys, unsettled.doubtful) };
  const { committed, doubtful } = unsettled;
  const standing = changes.summary(maxKeys, [...committed, ...doubtful]);
  return { outcome: "partial", committedIn: committed, unknownIn, ...standing };
}
