import type { CallerAccess } from "../access/caller-access.js";
import { DataspaceError } from "../common/errors.js";
import type { DataFunction, DataService } from "../dataspace/model/data-service.js";
import type { Model } from "../dataspace/model/model.js";
import type { Routine } from "../dataspace/model/routine.js";
import type { Engine } from "../execute/engine.js";
import { routineCall } from "../execute/calls/routine-calls.js";
import { RoutineResults } from "../execute/calls/routine-results.js";
import { reportFailure } from "../execute/report-failure.js";
import type { Session, Writer } from "../execute/session.js";
import { checkEnabled, checkUpdateClass } from "../execute/calls/writing-calls.js";
import { restrictedTarget } from "../plan/lineage/restricted-target.js";
import type { WriteTarget } from "../plan/lineage/write-target.js";
import type { Transaction } from "../sources/transaction.js";
import type { ElementNode } from "../xml/node.js";
import type { Run } from "../xquery/evaluate/run.js";
import type { Sequence } from "../xquery/item.js";
import { annotate } from "../xsd/annotate.js";
import type { ElementDeclaration, Member } from "../xsd/schema.js";
import { RowFinder } from "./find-rows.js";
import { lockRecords } from "./lock-records.js";
import { WritePlan } from "./plan-writes.js";
import { checkTableProcedures } from "./procedure-rules.js";
import { RecordReader, type WriteContext } from "./record-reader.js";
import { checkMembers } from "./record-values.js";
import { hasRowRules } from "./row-rules.js";
import { runOverride } from "./run-override.js";
import { runAlone, runWrites } from "./run-writes.js";
import { sourcesWritten, tablesWritten, type TableWrite } from "./table-writes.js";

export interface WriteOptions {
  /** The service that the client called. Its configuration says whether the write may span sources. */
  readonly service: DataService | undefined;
  /** Given for GraphQL: the client's name for a member, for errors. */
  readonly nameOf?: ((member: Member) => string | undefined) | undefined;
  /** What else the transaction does: nothing, reading around the call, or other calls of the client's too. */
  readonly company: "none" | "reads" | "writes";
}

/** What all the runners of one transaction have written. */
export interface Ledger {
  readonly sources: Set<string>;
  /** The services that the client called to write them. */
  readonly callers: Set<DataService>;
  readonly writes: TableWrite[];
}

/** Runs the external create, update and delete procedures that one transaction calls. */
export class ProcedureRunner implements Writer {
  /** A write that commits by itself, once it has begun. It gives false if nothing was written. */
  loneWrite: Promise<boolean> | undefined;
  private readonly model: Model;

  constructor(
    private readonly engine: Pick<Engine, "model" | "facts" | "planOptions">,
    readonly transaction: Transaction,
    private readonly ledger: Ledger,
    private readonly options: WriteOptions,
  ) {
    this.model = engine.model;
  }

  get isAllOrNothing(): boolean {
    return this.options.company === "writes";
  }

  /** A procedure that fails leaves nothing behind, even where a `catch` goes on. */
  async call(procedure: DataFunction, args: readonly Sequence[], run: Run<Session>): Promise<Sequence> {
    const { service, implementation } = procedure;
    checkEnabled(this.model, service);
    const records = (args[0] ?? []).filter((item) => item.kind === "element");
    const override = this.model.config.services.get(service.id)?.updates.override;
    const isOutermost = run.depth === 0 && this.options.service !== undefined;
    const proceed = (given: readonly ElementNode[] = records): Promise<Sequence> =>
      implementation.kind === "routine"
        ? this.runRoutine(procedure, implementation.routine, args, run)
        : this.write(
            procedure,
            given,
            run,
            isOutermost && override === undefined && this.options.company === "none",
          );
    const action =
      override === undefined || implementation.kind === "routine"
        ? proceed
        : (): Promise<Sequence> => runOverride(this.model, override, { procedure, records, run, proceed });
    try {
      // Nothing can catch an error of the procedure that the client called, so it needs no savepoint.
      return await (isOutermost ? action() : this.transaction.attempt(action));
    } catch (error) {
      reportFailure(error, [procedure], run.session.observer);
      throw error;
    } finally {
      run.session.forgetRows();
    }
  }

  /** Locks the rows that the procedure would write for these partial records. */
  async lock(procedure: DataFunction, records: readonly ElementNode[], run: Run<Session>): Promise<void> {
    await lockRecords(this.readerFor(procedure, run).reader, records);
    run.session.forgetRows();
  }

  private async runRoutine(
    procedure: DataFunction,
    routine: Routine,
    args: readonly Sequence[],
    run: Run<Session>,
  ): Promise<Sequence> {
    this.admit(new Set([routine.source]), procedure.service);
    const call = routineCall(procedure, routine, args);
    const outcome = await this.transaction.runRoutine(call, run.session.readContext(run));
    return new RoutineResults(routine, outcome).items(procedure.returns);
  }

  private async write(
    procedure: DataFunction,
    records: readonly ElementNode[],
    run: Run<Session>,
    isWholeTransaction: boolean,
  ): Promise<Sequence> {
    const { kind, service } = procedure;
    const { target, element, reader } = this.readerFor(procedure, run);
    const { rows } = reader.context;
    const plan = new WritePlan(procedure, reader, {
      locking: service.locking,
      lockingOf: (table) => this.engine.facts.lockingOf(table),
    });
    for (const record of records) {
      run.spend(16);
      checkMembers(record, element.type);
    }
    await plan.add(records);

    const writes = plan.writes();
    for (const table of target.behindUpdateClasses.size > 0 ? writes.flatMap(tablesWritten) : []) {
      const beneath = target.behindUpdateClasses.get(table);
      if (beneath) checkUpdateClass(this.model, beneath);
    }
    this.admit(sourcesWritten(writes), service);
    const { restrictions } = run.session.access;
    if (restrictions) checkTableProcedures(this.model, restrictions, writes);
    if (isWholeTransaction && kind !== "create") this.loneWrite = runAlone(writes, rows);
    if (!(await this.loneWrite)) await runWrites(writes, rows);
    for (const write of writes) this.ledger.writes.push(write);
    run.session.forgetRows();
    return plan.createdKeys();
  }

  private readerFor(
    procedure: DataFunction,
    run: Run<Session>,
  ): { target: WriteTarget; element: ElementDeclaration; reader: RecordReader } {
    const { service, implementation } = procedure;
    const target = this.targetOf(procedure, run.session.access);
    const element = implementation.kind === "table" ? implementation.table.element : service.element;
    if (!target || !element) {
      throw new DataspaceError(
        "SOURCE_UNAVAILABLE",
        `${procedure.name.local}() cannot run: no read function shows which rows its records come from.`,
      );
    }
    const rows = new RowFinder(this.engine.planOptions, this.transaction, run);
    const reader = new RecordReader(
      this.contextFor(target, element, rows, run),
      target.root,
      element.name.local,
    );
    return { target, element, reader };
  }

  private targetOf(procedure: DataFunction, access: CallerAccess): WriteTarget | undefined {
    const open = this.engine.facts.writeTargetOf(procedure);
    const { restrictions } = access;
    if (!open || !restrictions?.rules.length) return open;
    const target = restrictedTarget(this.model, procedure, open, {
      restrictions,
      allowedBy: (test) => access.allowedBy(test),
    });
    if (!target) throw restrictions.refusal(procedure);
    return target;
  }

  private contextFor(
    { root: lineage, mappings, hidden }: WriteTarget,
    root: ElementDeclaration,
    rows: RowFinder,
    run: Run<Session>,
  ): WriteContext {
    const isGraphqlInput = run.depth === 0 && this.options.nameOf !== undefined;
    return {
      mappings,
      hidden,
      hasRowRules: hasRowRules(lineage),
      hasPlaceholders: !(isGraphqlInput && this.model.switches.storesGivenKeys),
      rows,
      nameOf: this.options.nameOf ?? ((): undefined => undefined),
      async evaluate({ expr, module, variable, record: { path } }, record) {
        const member = path.at(-1);
        const typed = annotate(record, member?.kind === "element" ? member.element : root);
        return run.session.evaluator.compileExpression(expr, module, [variable])([[typed]], run, typed);
      },
    };
  }

  /** Two databases cannot commit as one, so someone has to accept that. */
  private admit(sources: ReadonlySet<string>, service: DataService): void {
    const all = new Set([...this.ledger.sources, ...sources]);
    const { callers } = this.ledger;
    if (this.options.service && sources.size > 0) callers.add(this.options.service);
    const deciding = [...callers, this.options.service ?? service].find(
      ({ id }) => !this.model.config.services.get(id)?.updates.acrossSources,
    );
    if (all.size > 1 && deciding) {
      const names = [...all].map((name) => `"${name}"`).join(" and ");
      const message = `The write spans the sources ${names}, which cannot commit as one. Nothing was written. To allow it, set updates.acrossSources for ${deciding.id}.`;
      throw new DataspaceError("BAD_USER_INPUT", message);
    }
    for (const source of sources) this.ledger.sources.add(source);
  }
}
