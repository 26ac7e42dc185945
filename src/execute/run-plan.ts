import { withholdValues } from "../access/withhold-values.js";
import type { PlanVariant } from "../plan/plan.js";
import type { Cell, Row } from "../plan/row.js";
import { compileLevel, type RunLevel } from "./run-level.js";
import type { Runtime } from "./runtime.js";
import { project } from "./steps/gather.js";

const compiledPlans = new WeakMap<PlanVariant, RunLevel>();

/** Runs a plan's root level, and gives one record with a cell for each field that was selected at the top. */
export async function runPlan(plan: PlanVariant, inputs: readonly Cell[], runtime: Runtime): Promise<Row> {
  return (await runPlanForEach(plan, [inputs], runtime))[0] ?? [];
}

/** Gives a record for each list of inputs. They share their statements. */
export async function runPlanForEach(
  plan: PlanVariant,
  inputs: readonly (readonly Cell[])[],
  runtime: Runtime,
): Promise<Row[]> {
  let run = compiledPlans.get(plan);
  if (!run) compiledPlans.set(plan, (run = compileLevel(plan.level)));
  runtime.run.session.trace?.plans.add(plan);
  const { seesHiddenValues = runtime.seesHiddenValues } = plan;
  // A transaction may not survive the failure of a joint statement.
  const readAhead = runtime.run.session.writer ? undefined : new Map();
  try {
    const batch = await run(inputs, { ...runtime, readAhead, seesHiddenValues });
    return batch.map((rows) => project(rows[0] ?? [], plan.slots));
  } catch (error) {
    throw plan.seesHiddenValues ? withholdValues(error) : error;
  }
}
