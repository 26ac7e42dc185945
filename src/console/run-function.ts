import { z } from "zod";
import { DataspaceError } from "../common/errors.js";
import { chosenByClient } from "../dataspace/config/settings/choose.js";
import { findFunction } from "../dataspace/look-up/find-function.js";
import type { DataFunction } from "../dataspace/model/data-service.js";
import { bindArguments } from "../dataspace/values/external-values.js";
import type { Engine } from "../execute/engine.js";
import { QueryResult } from "../execute/query-result.js";
import type { RequestOptions } from "../execute/request.js";
import { StepTrace } from "../execute/step-trace.js";
import { readDataGraph } from "../soap/read-data-graph.js";
import { callAny } from "../update/transact.js";
import { parseXml } from "../xml/parse.js";
import { childElements } from "../xml/tree.js";
import type { Sequence } from "../xquery/item.js";
import { jsonText, xmlText } from "./format-result.js";
import { planGraph } from "./plan-graph.js";
import type { RunRequest, RunResult } from "./protocol.js";

const comparison = {
  field: z.string(),
  operator: z.string(),
  value: z.string(),
  everyChild: z.boolean().optional(),
};
const appliesTo = z.string();

export const runRequestSchema = z.strictObject({
  service: z.string(),
  function: z.string(),
  arguments: z.array(z.array(z.string())).default([]),
  filter: z
    .strictObject({
      filters: z.array(z.strictObject({ appliesTo, ...comparison })).default([]),
      orderBy: z.array(z.strictObject({ appliesTo, field: z.string(), sort: z.string() })).default([]),
      limits: z.array(z.strictObject({ appliesTo, max: z.string() })).default([]),
    })
    .optional(),
  choices: z.record(z.string(), z.string()).optional(),
}) satisfies z.ZodType<RunRequest>;

/** Calls a function, or a procedure as one transaction, and tells how the answer came about. */
export async function runFunction(
  engine: Engine,
  call: RunRequest,
  options: RequestOptions,
): Promise<RunResult> {
  const callee = findFunction(
    engine.model,
    { uri: call.service, local: call.function },
    call.arguments.length,
  );
  const { choices } = call;
  // Where a claim or a module decides, the caller has no say.
  const open = chosenByClient(engine.model.config.sources);
  const closed = Object.keys(choices ?? {}).find((source) => !open.includes(source));
  if (closed !== undefined)
    throw new DataspaceError("FORBIDDEN", `A client does not choose the database of source "${closed}".`);
  const trace = new StepTrace();
  const request = engine.request({ ...options, choices }, trace);
  try {
    const { restrictions } = request.access;
    // Errors in arguments and filters would describe a function that is closed to the caller.
    if (restrictions && !restrictions.admits(callee)) throw restrictions.refusal(callee);
    if (callee.hasSideEffects && call.filter)
      throw new DataspaceError(
        "BAD_USER_INPUT",
        `${callee.name.local}() has side effects, so it takes no filter.`,
      );
    const args = argumentsOf(callee, call.arguments);
    const started = performance.now();
    const items = await callAny(engine, request, { function: callee, arguments: args, filter: call.filter });
    const ms = performance.now() - started;
    return {
      items: items.length,
      ms,
      json: jsonText(new QueryResult(items).toValues()),
      xml: xmlText(items),
      steps: planGraph(callee, trace),
      inMemory: request.explanation().inMemory,
    };
  } finally {
    await request.finish();
  }
}

/** A changed element is written as a data graph, as over SOAP. */
function argumentsOf(callee: DataFunction, texts: RunRequest["arguments"]): Sequence[] {
  const values = callee.parameters.map(({ name, type: { item } }, index) => {
    if (item.kind !== "changed-element") return texts[index];
    return texts[index]
      ?.flatMap((text) => childElements(parseXml({ path: `$${name}`, text }, { refuseDoctype: true })))
      .map((graph) => readDataGraph(graph, item.element));
  });
  return bindArguments(callee, values);
}
