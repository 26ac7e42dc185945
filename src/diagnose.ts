import type { Diagnostic } from "./common/diagnostic.js";
import type { OnProgress } from "./common/progress.js";
import { sortDiagnostics } from "./dataspace/load/sort-diagnostics.js";
import type { Model } from "./dataspace/model/model.js";
import { checkMarks, subgraphSdl } from "./federation/subgraph-sdl.js";
import { describeApi } from "./graphql/schema/describe-api.js";
import { inferFacts, type Facts } from "./plan/facts.js";
import { checkAtomicResults } from "./soap/check-maps.js";
import { checkWsdls } from "./soap/wsdl/write-wsdl.js";
import { checkConstructors } from "./xquery/check/unknown-elements.js";

/** The problems that each stage finds, from loading to composition. */
export async function diagnose(
  model: Model,
  facts: Facts = inferFacts(model),
  onProgress?: OnProgress,
): Promise<Diagnostic[]> {
  onProgress?.("Checking the GraphQL schema and the WSDLs");
  const api = describeApi(model, facts);
  const diagnostics = [
    ...model.diagnostics,
    ...checkConstructors(
      model.services.map(({ module }) => module),
      model.library,
    ),
    ...facts.diagnostics,
    ...api.diagnostics,
    ...checkMarks(model, api),
    ...checkWsdls(model),
    ...checkAtomicResults(model),
  ];
  if (model.config.subgraphs.size > 0) {
    onProgress?.("Composing with the subgraphs");
    const { checkComposition } = await import("./federation/compose.js");
    diagnostics.push(...(await checkComposition(model, subgraphSdl(model, api))));
  }
  return sortDiagnostics(diagnostics);
}
