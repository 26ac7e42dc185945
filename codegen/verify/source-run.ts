import { DataspaceError } from "../../src/common/errors.js";
import type { OnProgress } from "../../src/common/progress.js";
import type { Model } from "../../src/dataspace/model/model.js";
import type { Column, Table } from "../../src/dataspace/model/table.js";
import { FALSE } from "../../src/plan/algebra/conditions.js";
import { newRangeId } from "../../src/plan/algebra/ranges.js";
import { columnTerm, over } from "../../src/plan/algebra/relations.js";
import { SpeculationFailed } from "../../src/plan/statement.js";
import { hasCode, reasonOf, type Connection } from "./connection.js";
import { Literals } from "./literals.js";
import { select, type Probe, type Subject } from "./probe.js";
import { PLAYERS, relationProbes } from "./relation-probes.js";
import { SAMPLE_ROWS, sampleOf, sortOf, tablesOf } from "./samples.js";
import { Trial } from "./trial.js";
import { ValueProbes } from "./value-probes.js";
import { KINDS } from "./values.js";
import type { SourceResults } from "./verification.js";

const allProbes = (subject: Subject): Iterable<Probe> => new ValueProbes(subject).all();

/** Verifies one source: first on literal values, from the plainest operations up, and then on its tables. */
export class SourceRun {
  private readonly trial: Trial;
  private readonly sampled: string[] = [];
  private readonly unread: SourceResults["unread"][number][] = [];
  /** How many columns of each sort have been sampled. */
  private readonly counts = new Map<string, number>();

  constructor(
    private readonly connection: Connection,
    private readonly model: Model,
    private readonly columnsOfEachSort: number,
    private readonly onProgress: OnProgress | undefined,
  ) {
    this.trial = new Trial(connection);
  }

  async run(): Promise<SourceResults> {
    const { connection, trial, sampled, unread } = this;
    const { source, declined } = connection;
    const steps = [...this.literalSteps(), ...(this.columnsOfEachSort > 0 ? this.tableSteps() : [])];
    let problem: string | null = null;
    try {
      for (const [done, [what, step]] of steps.entries()) {
        this.onProgress?.(`Verifying ${source}`, { done, total: steps.length });
        connection.startClock();
        await step().catch((error: unknown) => this.skip(what, error));
      }
      // Without limits there is no safe way to read, and nothing left to find.
      if (!trial.hasRun && !connection.declines("paging")) problem = "Nothing could be tried.";
    } catch (error) {
      if (!(error instanceof DataspaceError)) throw error;
      problem = error.message;
    }
    const configured = this.model.config.sources.get(source)?.decline ?? [];
    const decline = declined.length > 0 ? [...configured, ...declined] : null;
    return { source, problem, operations: trial.results(), sampled, unread, decline };
  }

  private *literalSteps(): Iterable<[what: string, step: () => Promise<void>]> {
    const { connection, trial } = this;
    yield [
      "literal rows",
      async () => {
        const players = await new Literals(connection, "integer").of(PLAYERS);
        await trial.run(players, (each) => [...new ValueProbes(each).comparisons(), ...relationProbes(each)]);
        const letters = await new Literals(connection, "string").of([["a", null]]);
        await trial.run(letters, (each) => new ValueProbes(each).emptyStrings());
      },
    ];
    for (const kind of KINDS) {
      const literals = new Literals(connection, kind);
      yield [literals.label, async () => trial.run(await literals.awkward(), allProbes)];
    }
  }

  private tableSteps(): [what: string, step: () => Promise<void>][] {
    return tablesOf(this.model, this.connection.source).map((table) => [
      table.name,
      () => this.tryTable(table),
    ]);
  }

  private async tryTable(table: Table): Promise<void> {
    const actual = await this.connection.finder.find(table);
    for (const column of table.columns) {
      try {
        const sort = sortOf(column, actual);
        const count = this.counts.get(sort) ?? 0;
        if (count >= this.columnsOfEachSort) continue;
        const sample = await this.sample(table, column);
        if (sample.rows.length === 0) return;
        if (sample.values.length === 0) continue;
        await this.trial.run(sample, allProbes, () => sampleOf(this.connection, table, column));
        this.counts.set(sort, count + 1);
        this.sampled.push(sample.label);
      } catch (error) {
        if (hasCode(error, "TIMEOUT")) throw error;
        this.skip(`${table.name}.${column.name}`, error);
      }
    }
  }

  /** Where limits fail, literal values cannot be read either, so this is the place that finds it out. */
  private async sample(table: Table, column: Column): Promise<Subject> {
    const { connection } = this;
    try {
      return await sampleOf(connection, table, column);
    } catch (error) {
      if (!hasCode(error, "SOURCE_ERROR") || connection.declines("paging") || this.trial.hasRun) throw error;
      const id = newRangeId();
      const none = { ...over({ kind: "table", id, table }, []), where: [FALSE] };
      await connection.read(select(connection, [columnTerm(id, column)], none));
      const query = `select ${column.name} limit ${SAMPLE_ROWS}`;
      this.trial.blame("paging", {
        on: table.name,
        query,
        expected: "an answer",
        database: `fails: ${reasonOf(error)}`,
      });
      throw error;
    }
  }

  private skip(what: string, error: unknown): void {
    const isExpected = error instanceof DataspaceError || error instanceof SpeculationFailed;
    if (!isExpected || hasCode(error, "SOURCE_UNAVAILABLE")) throw error;
    this.unread.push({ what, reason: reasonOf(error) });
  }
}
