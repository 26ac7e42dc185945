import type { LevelStep } from "../../plan/level.js";
import type { Runtime } from "../runtime.js";
import { StepTrace } from "../step-trace.js";

/** Has a trace, if the request keeps one, told what each run of a step takes. */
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
