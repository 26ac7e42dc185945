import { LRUCache } from "lru-cache";
import type { Table } from "../dataspace/model/table.js";
import { itemsAt, textAt } from "../execute/memory/cells.js";
import { runPlan } from "../execute/run-plan.js";
import type { Session } from "../execute/session.js";
import { fingerprint } from "../plan/algebra/fingerprint.js";
import type { RecordLineage, RowSource } from "../plan/lineage/lineage.js";
import { planSearch, type SearchPlan, type ValueTest } from "../plan/lineage/plan-search.js";
import type { PlanOptions } from "../plan/plan.js";
import type { Row } from "../plan/row.js";
import type { ReadContext } from "../sources/source.js";
import type { RowMatch, Transaction } from "../sources/transaction.js";
import type { Run } from "../xquery/evaluate/run.js";
import { textFor } from "./links.js";
import { lookUp, type Known } from "./table-writes.js";

/** Clients choose which values they name a record by, so the plans need a bound. */
const MAX_PLANS_OF_SOURCE = 32;

type Plans = WeakMap<RowSource, LRUCache<string, SearchPlan>>;

const PLANS = new WeakMap<PlanOptions, Plans>();

export function canMatch(match: RowMatch): boolean {
  return [...match.values()].every((texts) => texts.length > 0);
}

/** What a write reads, inside its transaction. */
export class RowFinder {
  readonly context: ReadContext;

  constructor(
    private readonly options: PlanOptions,
    readonly transaction: Transaction,
    private readonly run: Run<Session>,
  ) {
    this.context = run.session.readContext(run);
  }

  /** Gives the number of rows that match. */
  async lock(table: Table, match: RowMatch): Promise<number> {
    return canMatch(match)
      ? (await this.transaction.lock(table, table.columns.slice(0, 1), match, this.context)).length
      : 0;
  }

  /** The keys and links of each record that passes the tests, and that the read function shows to the caller. */
  async find(
    record: RecordLineage,
    source: RowSource,
    tests: readonly ValueTest[],
    outer: Known,
  ): Promise<Known[]> {
    const plan = this.planFor(source, tests);
    const inputs = plan.inputs.map((place) => {
      const slot = place && lookUp(record, outer, place);
      return (slot && textFor(slot, place.column)) ?? null;
    });
    const parameters = tests.flatMap(({ texts }) => texts);
    const rows = itemsAt(await runPlan(plan, inputs, { parameters, run: this.run }), 0) as unknown as Row[];
    return rows.map(
      (row) =>
        new Map(
          plan.outputs.map((place, slot) => [place, { column: place.column, text: textAt(row, slot) }]),
        ),
    );
  }

  private planFor(source: RowSource, tests: readonly ValueTest[]): SearchPlan {
    const all: Plans = PLANS.get(this.options) ?? new WeakMap();
    const plans = all.get(source) ?? new LRUCache({ max: MAX_PLANS_OF_SOURCE });
    PLANS.set(this.options, all.set(source, plans));
    const name = tests
      .map(({ term, texts }) => fingerprint(term) + texts.map((text) => text === null).join())
      .join();
    let plan = plans.get(name);
    if (!plan) {
      const seesHiddenValues = this.run.session.access.restrictions !== undefined;
      plans.set(name, (plan = { ...planSearch(this.options, source, tests), seesHiddenValues }));
    }
    return plan;
  }
}
