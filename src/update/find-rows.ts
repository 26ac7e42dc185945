import { LRUCache } from "lru-cache";
import type { Table } from "../dataspace/model/table.js";
import { itemsAt, textAt } from "../execute/memory/cells.js";
import { runPlanForEach } from "../execute/run-plan.js";
import type { Session } from "../execute/session.js";
import { fingerprint } from "../plan/algebra/fingerprint.js";
import type { RecordLineage, RowSource } from "../plan/lineage/lineage.js";
import { planSearch, type SearchPlan, type ValueTest } from "../plan/lineage/plan-search.js";
import type { PlanOptions } from "../plan/plan.js";
import type { Row } from "../plan/row.js";
import type { ReadContext, SourceRow } from "../sources/source.js";
import type { RowMatch, Transaction } from "../sources/transaction.js";
import type { Run } from "../xquery/evaluate/run.js";
import { Gatherer } from "./side-by-side.js";
import { textFor } from "./links.js";
import { lookUp, type Known } from "./table-writes.js";

/** Clients choose which values they name a record by, so the plans need a bound. */
const MAX_PLANS_OF_SOURCE = 32;

type Plans = WeakMap<RowSource, LRUCache<string, SearchPlan>>;

const PLANS = new WeakMap<PlanOptions, Plans>();

export function canMatch(match: RowMatch): boolean {
  return [...match.values()].every((texts) => texts.length > 0);
}

interface Search {
  readonly record: RecordLineage;
  readonly outer: Known;
  readonly parameters: (string | null)[];
}

function inputOf({ record, outer, parameters }: Search, input: SearchPlan["inputs"][number]): string | null {
  if (typeof input === "number") return parameters[input] ?? null;
  const slot = input && lookUp(record, outer, input);
  return (slot && textFor(slot, input.column)) ?? null;
}

/** What a write reads, inside its transaction. Reads of one shape that are asked for side by side share statements. */
export class RowFinder {
  readonly context: ReadContext;
  private readonly locks = new Gatherer<RowMatch, SourceRow[]>();
  private readonly searches = new Gatherer<Search, Known[]>();

  constructor(
    private readonly options: PlanOptions,
    readonly transaction: Transaction,
    private readonly run: Run<Session>,
  ) {
    this.context = run.session.readContext(run);
  }

  /** Gives the number of rows that match. */
  async lock(table: Table, match: RowMatch): Promise<number> {
    if (!canMatch(match)) return 0;
    const { transaction, context } = this;
    const columns = table.columns.slice(0, 1);
    const shape = Array.from(match.keys(), ({ name }) => name).join();
    const rows = await this.locks.ask(table, shape, match, (matches) =>
      transaction.lockEach(table, columns, matches, context),
    );
    return rows.length;
  }

  /** The keys and links of each record that passes the tests, and that the read function shows to the caller. */
  async find(
    record: RecordLineage,
    source: RowSource,
    tests: readonly ValueTest[],
    outer: Known,
  ): Promise<Known[]> {
    const shape = tests
      .map(({ term, texts }) => fingerprint(term) + texts.map((text) => text === null).join())
      .join();
    const search = { record, outer, parameters: tests.flatMap(({ texts }) => texts) };
    return this.searches.ask(source, shape, search, async (searches) => {
      const plan = this.planFor(source, shape, tests, searches.length > 1);
      const inputs = searches.map((each) => plan.inputs.map((input) => inputOf(each, input)));
      const results = await runPlanForEach(plan, inputs, { parameters: search.parameters, run: this.run });
      return results.map((result) =>
        (itemsAt(result, 0) as unknown as Row[]).map(
          (row) =>
            new Map(
              plan.outputs.map((place, slot) => [place, { column: place.column, text: textAt(row, slot) }]),
            ),
        ),
      );
    });
  }

  private planFor(
    source: RowSource,
    shape: string,
    tests: readonly ValueTest[],
    isForMany: boolean,
  ): SearchPlan {
    const all: Plans = PLANS.get(this.options) ?? new WeakMap();
    const plans = all.get(source) ?? new LRUCache({ max: MAX_PLANS_OF_SOURCE });
    PLANS.set(this.options, all.set(source, plans));
    const name = `${isForMany} ${shape}`;
    let plan = plans.get(name);
    if (!plan) {
      const seesHiddenValues = this.run.session.access.restrictions !== undefined;
      plans.set(name, (plan = { ...planSearch(this.options, source, tests, isForMany), seesHiddenValues }));
    }
    return plan;
  }
}
