import { required } from "../common/errors.js";
import type { Model } from "../dataspace/model.js";
import { Analyser } from "./analysis/analyser.js";
import type { PlanContext } from "./planner/context.js";
import { planSelection, type RootLevel } from "./planner/plan-selection.js";
import type { Field, Measure, Selection } from "./selection.js";

export type PlanOptions = Pick<PlanContext, "capabilitiesOf" | "pushdown">;

export interface PlanVariant extends RootLevel {
  readonly inMemory: readonly string[];
}

/** How to answer a selection. It holds no request's values, so it can be kept and shared. */
export class Plan {
  readonly speculative: PlanVariant;
  private cautiousVariant: PlanVariant | undefined;
  private readonly slots = new Map<Field | Measure, number>();

  constructor(
    private readonly model: Model,
    private readonly options: PlanOptions,
    private readonly selection: Selection,
  ) {
    this.speculative = this.variant(true);
    this.number(selection.fields);
  }

  /** For the rare request on whose values the first plan's guesses fail. */
  get cautious(): PlanVariant {
    return (this.cautiousVariant ??= this.variant(false));
  }

  /** A record's cells are its fields, or measures, in the order that they were asked for. */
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

  private variant(speculative: boolean): PlanVariant {
    const context = { ...this.options, speculative, inMemory: new Set<string>() };
    const analysers = {
      fields: new Analyser(this.model, { inline: this.options.pushdown, speculative }),
      pages: new Analyser(this.model, { inline: true, speculative }),
    };
    return { ...planSelection(context, analysers, this.selection), inMemory: [...context.inMemory] };
  }
}
