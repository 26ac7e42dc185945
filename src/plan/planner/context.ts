import type { Guessing } from "../guesses.js";
import type { Capabilities } from "../statement.js";

/** What all the levels of one plan variant share while they are built. */
export interface PlanContext extends Guessing {
  capabilitiesOf(source: string): Capabilities;
  /** False with pushdown off: a source is then asked only for whole tables in key order. */
  readonly pushdown: boolean;
  /** Collects what stays in memory, and why. */
  readonly inMemory: Set<string>;
}
