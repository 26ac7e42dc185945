import { required } from "../common/errors.js";
import { withImplicitZone } from "../common/time-zone.js";
import { implicitZoneOf } from "../dataspace/config/settings/conventions.js";
import type { Model } from "../dataspace/model/model.js";
import { ViewAnalyser } from "./analysis/view-analyser.js";
import { retry, type Guess } from "./guesses.js";
import type { PlanContext } from "./planner/context.js";
import { planSelection, type RootLevel } from "./planner/plan-selection.js";
import { hiddenColumns } from "./restrictions/hidden-columns.js";
import type { Restrictions } from "./restrictions/restrictions.js";
import { planReadAhead } from "./rules/read-ahead.js";
import type { Field, Measure, Selection } from "./selection.js";

export type PlanOptions = Pick<PlanContext, "capabilitiesOf" | "pushdown">;

/** A plan for one kind of caller, with or without guesses: what the executor runs. */
export interface PlanVariant extends RootLevel {
  /** What was not pushed down, and why, for explain. */
  readonly inMemory: readonly string[];
  /** Set where the evaluator asked for the plan as a part of its own work, and says which. */
  readonly partOf?: string | undefined;
  /** Whether it works on values that the caller may not see. Its errors must then quote no value. */
  readonly seesHiddenValues?: boolean;
}

/**
 * How to answer a selection. It holds no request's values, so it can be kept and shared. Each variant is planned when
 * it is first needed.
 */
export class Plan {
  private readonly variants = new WeakMap<Restrictions | Plan, PlanVariant[]>();
  private readonly retries = new Map<Guess, Plan>();
  private readonly slots = new Map<Field | Measure, number>();

  constructor(
    private readonly model: Model,
    private readonly options: PlanOptions,
    private readonly selection: Selection,
    private readonly wrongGuesses: ReadonlySet<Guess> = new Set(),
  ) {
    this.number(selection.fields);
  }

  /**
   * A speculative variant may guess, in order to push more down. The other is for the rare request that proves many
   * guesses wrong.
   */
  variant(speculative: boolean, restrictions: Restrictions | undefined): PlanVariant {
    let variants = this.variants.get(restrictions ?? this);
    if (!variants) this.variants.set(restrictions ?? this, (variants = []));
    // Planning folds comparisons of literals, which may have no zone.
    return (variants[Number(speculative)] ??= withImplicitZone(
      implicitZoneOf(this.model.config.sources),
      () => this.build(speculative, restrictions),
    ));
  }

  /** The plan to try when a guess of this one's speculative variant proves wrong. Undefined to stop guessing. */
  without(guess: Guess): Plan | undefined {
    return retry(
      this.retries,
      this.wrongGuesses,
      guess,
      (wrong) => new Plan(this.model, this.options, this.selection, wrong),
    );
  }

  /** Plans now what `variant` would plan on first use, so that a selection that cannot be planned throws here. */
  prepare(restrictions: Restrictions | undefined): void {
    this.variant(true, restrictions);
  }

  /** Where a field or measure is in its record. A record's cells are in the order of the selection. */
  slotOf(field: Field | Measure): number {
    return required(this.slots.get(field), "field of this plan");
  }

  private number(fields: readonly (Field | Measure)[]): void {
    fields.forEach((field, slot) => {
      this.slots.set(field, slot);
      if ("fields" in field) this.number(field.fields);
      if ("measures" in field) this.number(field.measures);
    });
  }

  private build(speculative: boolean, restrictions: Restrictions | undefined): PlanVariant {
    const { wrongGuesses } = this;
    const context = { ...this.options, speculative, wrongGuesses, inMemory: new Set<string>() };
    const options = { speculative, wrongGuesses, restrictions, isForPlan: true };
    const analysers = {
      fields: new ViewAnalyser(this.model, { ...options, inline: this.options.pushdown }),
      pages: new ViewAnalyser(this.model, { ...options, inline: true }),
      hiddenColumns: restrictions && hiddenColumns(this.model, restrictions),
    };
    const root = planSelection(context, analysers, this.selection);
    if (this.options.pushdown) planReadAhead(root.level, (source) => this.options.capabilitiesOf(source));
    const seesHiddenValues = analysers.fields.seesHiddenValues || analysers.pages.seesHiddenValues;
    return { ...root, inMemory: [...context.inMemory], seesHiddenValues };
  }
}
