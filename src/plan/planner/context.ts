import type { Capabilities } from "../statement.js";

/** What all the levels of one plan variant share while they are built. */
export interface PlanContext {
  capabilitiesOf(source: string): Capabilities;
  /** False with pushdown off: a source is then asked only for whole tables in key order. */
  readonly pushdown: boolean;
  /** Whether the plan may assume things of values, and be abandoned when they are untrue. */
  readonly speculative: boolean;
  /** Collects what stays in memory, and why. */
  readonly inMemory: Set<string>;
}
