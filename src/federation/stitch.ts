import { getStitchedSchemaFromSupergraphSdl } from "@graphql-tools/federation";
import {
  isScalarType,
  Kind,
  parse,
  print,
  visit,
  type DocumentNode,
  type ExecutionResult,
  type GraphQLSchema,
} from "graphql";
import { LRUCache } from "lru-cache";
import type { OperationContext } from "../graphql/executable-schema.js";
import { EXACT_SCALARS } from "../graphql/schema/scalars.js";
import type { RemoteSubgraph, SubgraphRequest } from "./remote-subgraph.js";

export interface LocalSubgraph {
  readonly name: string;
  readonly schema: GraphQLSchema;
  execute(request: SubgraphRequest, context: OperationContext): Promise<ExecutionResult>;
}

/** A schema that plans across the subgraphs. The local one runs in this process, within the same engine request. */
export function stitch(
  supergraphSdl: string,
  local: LocalSubgraph,
  remotes: readonly RemoteSubgraph[],
): GraphQLSchema {
  // Plans are cached by the identity of syntax nodes, and the planner writes new ones each time.
  const documents = new LRUCache<string, DocumentNode>({
    maxSize: 5_000_000,
    sizeCalculation: (_, text) => text.length,
  });
  const canonical = (document: DocumentNode): DocumentNode => {
    const text = print(document);
    const known = documents.get(text) ?? parse(text, { noLocation: true });
    documents.set(text, known);
    return known;
  };

  const names = subgraphNames(supergraphSdl);
  const schema = getStitchedSchemaFromSupergraphSdl({
    supergraphSdl,
    onSubschemaConfig(config) {
      const remote = remotes.find(({ name }) => name === (names.get(config.name) ?? config.name));
      const execute = (request: SubgraphRequest, context: OperationContext): Promise<ExecutionResult> =>
        remote
          ? remote.execute(request, context.options ?? {})
          : local.execute({ ...request, document: canonical(request.document) }, context);
      config.executor = ((request) =>
        execute(request, (request.context ?? {}) as OperationContext)) as typeof config.executor;
    },
  });

  // By default a literal would pass through `number` on its way to us.
  for (const [name, { parseLiteral }] of EXACT_SCALARS) {
    const type = schema.getType(name);
    if (isScalarType(type) && local.schema.getType(name)) type.parseLiteral = parseLiteral;
  }
  return schema;
}

/** A supergraph knows each subgraph by an enum value made from its name. */
function subgraphNames(supergraphSdl: string): Map<string, string> {
  const names = new Map<string, string>();
  visit(parse(supergraphSdl, { noLocation: true }), {
    EnumValueDefinition({ name, directives }) {
      const graph = directives?.find((directive) => directive.name.value === "join__graph");
      const value = graph?.arguments?.find((argument) => argument.name.value === "name")?.value;
      if (value?.kind === Kind.STRING) names.set(name.value, value.value);
    },
  });
  return names;
}
