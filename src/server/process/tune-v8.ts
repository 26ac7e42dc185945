import { setFlagsFromString } from "node:v8";

/** How much bytecode a function runs before V8 thinks of optimising it. Only Node 20's V8 has this setting. */
const USUAL_BUDGET = 67_584;
const STARTING_BUDGET = USUAL_BUDGET * 10;

function setBudget(budget: number): void {
  if (process.versions.v8.startsWith("11.")) setFlagsFromString(`--interrupt-budget=${budget}`);
}

/** Optimising the code that loads a large dataspace, which then never runs again, would take a third of the start's CPU time. */
export function tuneForStarting(): void {
  setBudget(STARTING_BUDGET);
  // V8 guesses from loading, or from a burst, that some objects live long, and from then on makes them in the old
  // generation. Each keeps its finished request alive there, which doubles the time spent collecting garbage.
  setFlagsFromString("--no-allocation-site-pretenuring");
}

export function tuneForServing(): void {
  setBudget(USUAL_BUDGET);
}
