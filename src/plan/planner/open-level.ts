import type { Condition, List, RangeId, Relation, Term, Value } from "../algebra/nodes.js";
import type { LevelCall, LevelStep } from "../level.js";
import type { PlanContext } from "./context.js";

/**
 * A value that is read straight from a range's current tuple: a table's column, a group's key or aggregate, a
 * position, or an item. In `upper-case($c/NAME)` the column `NAME` is one, and the rest is computed from it.
 */
export type RangeOutput = (Term | Value) & {
  readonly range: RangeId;
  readonly kind: "column" | "groupKey" | "groupAggregate" | "position" | "branch" | "item";
};

/**
 * Extends the step that reads a range whenever one more value is wanted from it. Asked for the column `NAME`, a
 * table's provider adds that to the statement's select list, and returns the slot where it will arrive.
 */
export interface Provider {
  supply(output: RangeOutput): number;
  /** Has the source compute a whole term, such as `upper(NAME)`. Undefined if it cannot. */
  offer?(term: Term): number | undefined;
}

/** A level that steps can still be added to: what `layOut` needs of the `LevelBuilder` that calls it. */
export interface OpenLevel {
  readonly context: PlanContext;
  readonly inMemory: Set<string>;
  /** How its parent level runs it. */
  readonly call: LevelCall;
  newSlot(): number;
  add(step: LevelStep): void;
  /** Says whom to ask for the outputs of these ranges. */
  provide(ranges: Iterable<RangeId>, provider: Provider): void;
  /** A new level with a row for each tuple of the relation, which may refer to this level's ranges. */
  child(relation: Relation): OpenLevel;
  /** The slot that holds the output. An output of an outer level's range becomes an input of this level. */
  slotOfOutput(output: RangeOutput): number;
  slotOfTerm(term: Term): number;
  /**
   * Rewrites a node to read only cells and parameters: `NAME eq $1` becomes `#0 eq $1`. Steps are added for the
   * parts that wait for a source or the evaluator.
   */
  resolve<N extends Term | Condition | Value | List>(node: N): N;
}
