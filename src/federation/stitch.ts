import { getStitchedSchemaFromSupergraphSdl } from "@graphql-tools/federation";
import {
  isScalarType,
  isSpecifiedScalarType,
  Kind,
  parse,
  print,
  visit,
  type DocumentNode,
  type ExecutionResult,
  type GraphQLSchema,
} from "graphql";
import { LRUCache } from "lru-cache";
import { CACHE_BYTES } from "../common/limits.js";
import { TRANSACTION_SDL } from "../graphql/mutation/mutation-sdl.js";
import type { OperationContext } from "../graphql/operation-context.js";
import { keepDigits } from "../graphql/rounded-numbers.js";
import { JSON_SCALAR } from "../graphql/schema/json-scalar.js";
import { EXACT_SCALARS } from "../graphql/schema/scalars.js";
import { checkAnswer } from "./check-answer.js";
import { mendResolvers } from "./mend-resolvers.js";
import type { RemoteSubgraph, SubgraphRequest } from "./remote-subgraph.js";

/** Of a printed document, with its syntax tree. */
const BYTES_PER_CHARACTER = 30;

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
  { remembersEntities }: { readonly remembersEntities: boolean },
): GraphQLSchema {
  // Plans are cached by the identity of syntax nodes, and the planner writes new ones each time.
  const documents = new LRUCache<string, DocumentNode>({
    maxSize: CACHE_BYTES,
    sizeCalculation: (_, text) => BYTES_PER_CHARACTER * text.length,
  });
  const canonical = (document: DocumentNode): DocumentNode => {
    const text = print(document);
    const known = documents.get(text) ?? parse(text, { noLocation: true });
    documents.set(text, known);
    return known;
  };

  const names = subgraphNames(supergraphSdl);
  const offersTransaction =
    local.schema.getMutationType() && !/^\s*directive @transaction\b/m.test(supergraphSdl);
  const schema: GraphQLSchema = getStitchedSchemaFromSupergraphSdl({
    supergraphSdl: supergraphSdl + (offersTransaction ? `\n${TRANSACTION_SDL}` : ""),
    batchDelegateOptions: { cache: remembersEntities },
    onSubschemaConfig(config) {
      const remote = remotes.find(({ name }) => name === (names.get(config.name) ?? config.name));
      const execute = (request: SubgraphRequest, context: OperationContext): Promise<ExecutionResult> =>
        remote
          ? remote
              .execute(request, context.options ?? {})
              .then((result) => checkAnswer(schema, request.document, result, remote.name))
          : local.execute({ ...request, document: canonical(request.document) }, context);
      config.executor = ((request) =>
        execute(request, (request.context ?? {}) as OperationContext)) as typeof config.executor;
    },
  });

  // By default a value would pass through `number` on its way to a subgraph.
  for (const type of Object.values(schema.getTypeMap())) {
    if (!isScalarType(type) || isSpecifiedScalarType(type)) continue;
    keepDigits(type);
    // Not our `parseValue`, since the planner puts results through it too.
    const ours = local.schema.getType(type.name) && EXACT_SCALARS.get(type.name);
    if (ours) type.parseLiteral = ours.parseLiteral;
    if (type.name === JSON_SCALAR.name && local.schema.getType(type.name))
      Object.assign(type, { parseLiteral: JSON_SCALAR.parseLiteral, parseValue: (value: unknown) => value });
  }
  mendResolvers(schema);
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
