import type { LevelStep } from "../../plan/level.js";
import type { Runtime } from "../runtime.js";
import { StepTrace } from "../step-trace.js";

/** Wraps a step so that its rows and time are added to the request's trace, if there is one. */
export function timed<Input, Result>(
  step: LevelStep,
  run: (input: Input, runtime: Runtime) => Result,
  countRows: (input: Input, result: Awaited<Result>) => number,
): (input: Input, runtime: Runtime) => Result | Promise<Awaited<Result>> {
  const measure = async (input: Input, runtime: Runtime, { work }: StepTrace): Promise<Awaited<Result>> => {
    const started = performance.now();
    const result = await run(input, runtime);
    const { rows = 0, ms = 0 } = work.get(step) ?? {};
    work.set(step, { rows: rows + countRows(input, result), ms: ms + performance.now() - started });
    return result;
  };
  return (input, runtime) => {
    const { trace } = runtime.run.session;
    return trace ? measure(input, runtime, trace) : run(input, runtime);
  };
}
