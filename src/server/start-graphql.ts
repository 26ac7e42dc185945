import type { DataspaceError } from "../common/errors.js";
import { refuseErrors } from "../dataspace/load/invalid-dataspace-error.js";
import type { Engine } from "../execute/engine.js";
import type { LocalSubgraph } from "../federation/stitch.js";
import { subgraphSchema } from "../federation/subgraph-schema.js";
import { checkMarks, subgraphSdl } from "../federation/subgraph-sdl.js";
import type { ErrorPolicy } from "../graphql/client-error.js";
import { OperationExecutor } from "../graphql/execute-operation.js";
import type { Api } from "../graphql/schema/api.js";
import { describeApi } from "../graphql/schema/describe-api.js";

export interface GraphqlService {
  readonly api: Api;
  readonly executor: OperationExecutor;
  /** Stops watching the subgraphs. */
  readonly stop: () => void;
}

/** The dataspace as a subgraph, and as their gateway if the configuration names others. */
export async function startGraphql(
  engine: Engine,
  policy: ErrorPolicy,
  report: (problem: DataspaceError) => void,
): Promise<GraphqlService> {
  const { model } = engine;
  const api = describeApi(model, engine.facts);
  refuseErrors([...engine.facts.diagnostics, ...api.diagnostics, ...checkMarks(model, api)]);
  let sdl: string | undefined;
  const localSdl = (): string => (sdl ??= subgraphSdl(model, api));
  const schema = subgraphSchema(api, engine, localSdl);
  const executor = new OperationExecutor(engine, schema, policy);
  if (model.config.subgraphs.size === 0) return { api, executor, stop: () => undefined };

  const { Supergraph } = await import("../federation/supergraph.js");
  const local: LocalSubgraph = {
    name: model.name,
    schema,
    execute: ({ document, variables, operationName }, context) =>
      executor.executeOn(schema, { document, variableValues: variables, operationName }, context),
  };
  const supergraph = new Supergraph({
    model,
    local,
    localSdl: localSdl(),
    publish: (router) => (executor.router = router),
    log: report,
  });
  await supergraph.start();
  return { api, executor, stop: () => supergraph.stop() };
}
