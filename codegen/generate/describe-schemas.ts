import { refuseErrors } from "../../src/dataspace/load/invalid-dataspace-error.js";
import type { Model } from "../../src/dataspace/model/model.js";
import { checkMarks, subgraphSdl } from "../../src/federation/subgraph-sdl.js";
import type { Api } from "../../src/graphql/schema/api.js";
import { describeApi } from "../../src/graphql/schema/describe-api.js";
import { printSdl } from "../../src/graphql/schema/print-sdl.js";
import { inferFacts, type Facts } from "../../src/plan/facts.js";

export interface Schemas {
  readonly model: Model;
  readonly facts: Facts;
  readonly api: Api;
  readonly sdl: string;
  /** The SDL with Federation's directives. */
  subgraph(): string;
}

/** The GraphQL schemas of a dataspace. Refuses one whose names or marks have errors. */
export function describeSchemas(model: Model): Schemas {
  const facts = inferFacts(model);
  const api = describeApi(model, facts);
  refuseErrors([...api.diagnostics, ...checkMarks(model, api)]);
  return { model, facts, api, sdl: printSdl(api), subgraph: () => `${subgraphSdl(model, api).trimEnd()}\n` };
}
