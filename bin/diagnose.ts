import type { Diagnostic } from "../src/common/diagnostic.js";
import type { OnProgress } from "../src/common/progress.js";
import type { Model } from "../src/dataspace/model.js";
import { sortDiagnostics } from "../src/dataspace/sort-diagnostics.js";
import { checkMarks, subgraphSdl } from "../src/federation/subgraph-sdl.js";
import { describeApi } from "../src/graphql/schema/describe-api.js";
import type { Facts } from "../src/plan/facts.js";
import { checkWsdls } from "../src/soap/wsdl/write-wsdl.js";

/** The problems that each stage finds, from loading to composition. */
export async function diagnose(model: Model, facts: Facts, onProgress?: OnProgress): Promise<Diagnostic[]> {
  onProgress?.("Checking the GraphQL schema and the WSDLs");
  const api = describeApi(model, facts);
  const diagnostics = [
    ...model.diagnostics,
    ...facts.diagnostics,
    ...api.diagnostics,
    ...checkMarks(model, api),
    ...checkWsdls(model),
  ];
  if (model.config.subgraphs.size > 0) {
    onProgress?.("Composing with the subgraphs");
    const { checkComposition } = await import("../src/federation/compose.js");
    diagnostics.push(...(await checkComposition(model, subgraphSdl(model, api))));
  }
  return sortDiagnostics(diagnostics);
}
