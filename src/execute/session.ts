import type { Table } from "../dataspace/model.js";
import type { BindValue, Statement } from "../plan/statement.js";
import type { Source, SourceRow, StatementRecord } from "../sources/source.js";
import type { ElementNode } from "../xml/node.js";
import type { Evaluator } from "../xquery/evaluate/evaluator.js";
import type { Run } from "../xquery/evaluate/run.js";
import type { MaybePromise, Sequence } from "../xquery/item.js";
import type { PlanVariant } from "../plan/plan.js";
import { RowElements } from "./row-elements.js";
import { createStatementLoader, type StatementLoader } from "./statement-loader.js";

/** What explain gathers during a request. */
export interface Trace {
  readonly plans: Set<PlanVariant>;
  readonly statements: StatementRecord[];
  readonly inMemory: Set<string>;
}

/** What one request shares between all its plans and evaluations. Nothing in it outlives the request. */
export class Session {
  /** Set once code that can look above a node has started. */
  keepsParents = false;
  /** Whole tables that the evaluator asked for. */
  readonly scans = new Map<Table, MaybePromise<Sequence>>();
  private readonly loaders = new Map<Statement, StatementLoader>();
  private readonly rows = new Map<Table, RowElements>();

  constructor(
    readonly evaluator: Evaluator<Session>,
    private readonly sourceNamed: (name: string) => Source,
    readonly trace: Trace | undefined,
  ) {}

  read(
    statement: Statement,
    keys: readonly (readonly BindValue[])[],
    { signal, limits }: Pick<Run, "signal" | "limits">,
  ): Promise<SourceRow[][]> {
    let loader = this.loaders.get(statement);
    if (!loader) {
      const { trace } = this;
      const record = trace && ((entry: StatementRecord): void => void trace.statements.push(entry));
      loader = createStatementLoader(this.sourceNamed(statement.source), statement, {
        record,
        maxRows: limits.maxSequenceLength,
      });
      this.loaders.set(statement, loader);
    }
    return loader.load({ keys, signal });
  }

  rowElement(table: Table, cells: readonly (string | null)[]): ElementNode {
    let rows = this.rows.get(table);
    if (!rows) this.rows.set(table, (rows = new RowElements(table)));
    return rows.elementFor(cells);
  }
}
