import {
  isObjectType,
  Kind,
  OperationTypeNode,
  TypeInfo,
  validate,
  visit,
  visitWithTypeInfo,
  type DocumentNode,
  type ExecutionResult,
  type GraphQLSchema,
} from "graphql";
import type { Route, Router } from "../graphql/execute-operation.js";
import { blameSubgraph } from "./blame-subgraph.js";
import { withAliasesRestored, withoutShadowingAliases } from "./shadowing-aliases.js";
import type { LocalSubgraph } from "./stitch.js";
import { withoutUnknownFields, withUnknownFieldsNull } from "./unknown-fields.js";

export interface Composed {
  readonly schema: GraphQLSchema;
  /** The same, but it reads an entity anew each time, since a mutation may have changed it. */
  readonly writingSchema: () => GraphQLSchema;
  /** The remote subgraphs in it. */
  readonly remotes: ReadonlyMap<string, DocumentNode>;
  /** Those that are configured and not in it. */
  readonly absent: readonly string[];
}

/** Decides for each operation whether it needs the federated planner. */
export function routerFor(
  { schema, writingSchema, remotes, absent }: Composed,
  local: LocalSubgraph,
): Router {
  const takenOver = overriddenFields(remotes, local.name);
  const fieldNames = allFieldNames(local.schema, remotes);
  const routes = new WeakMap<DocumentNode, Route>();

  function decide(given: DocumentNode): Route {
    // Another gateway is asking, and for it we are the dataspace alone.
    if (
      fieldsOf(local.schema, given).some((field) => field === "Query._service" || field === "Query._entities")
    ) {
      return { document: given, validating: local.schema, executing: local.schema };
    }
    const document = absent.length > 0 ? withoutUnknownFields(schema, given) : given;
    const needsSupergraph = (field: string): boolean =>
      takenOver.has(field) || field === "Query.__schema" || field === "Query.__type";
    const kinds = document.definitions.flatMap((node) =>
      node.kind === Kind.OPERATION_DEFINITION ? node.operation : [],
    );
    const isLocal =
      // Validation passes any mutation where the schema has none.
      kinds.every((kind) => local.schema.getRootType(kind)) &&
      !fieldsOf(local.schema, document).some(needsSupergraph) &&
      validate(local.schema, document).length === 0;
    const finish = (result: ExecutionResult): ExecutionResult =>
      document === given ? result : withUnknownFieldsNull(result, absent);
    if (isLocal) return { document, validating: schema, executing: local.schema, finish };
    const writes = kinds.includes(OperationTypeNode.MUTATION);
    const rewritten = withoutShadowingAliases(document, fieldNames);
    return {
      document,
      rewritten,
      validating: schema,
      executing: writes ? writingSchema() : schema,
      blame: blameSubgraph,
      finish: (result) => finish(rewritten === document ? result : withAliasesRestored(result)),
    };
  }

  return {
    schema,
    route(document) {
      let route = routes.get(document);
      if (!route) routes.set(document, (route = decide(document)));
      return route;
    },
  };
}

function fieldsOf(schema: GraphQLSchema, document: DocumentNode): string[] {
  const types = new TypeInfo(schema);
  const fields: string[] = [];
  visit(
    document,
    visitWithTypeInfo(types, {
      Field: ({ name }) => void fields.push(`${types.getParentType()?.name}.${name.value}`),
    }),
  );
  return fields;
}

function allFieldNames(local: GraphQLSchema, remotes: Composed["remotes"]): Set<string> {
  const types = Object.values(local.getTypeMap()).filter(isObjectType);
  const names = new Set(["__typename", ...types.flatMap((type) => Object.keys(type.getFields()))]);
  for (const remote of remotes.values())
    visit(remote, { FieldDefinition: ({ name }) => void names.add(name.value) });
  return names;
}

/** The local fields that another subgraph has taken over with `@override`, under whatever name it imports that. */
function overriddenFields(remotes: Composed["remotes"], localName: string): Set<string> {
  const types = [...remotes.values()].flatMap(({ definitions }) =>
    definitions.filter(
      (definition) =>
        definition.kind === Kind.OBJECT_TYPE_DEFINITION || definition.kind === Kind.OBJECT_TYPE_EXTENSION,
    ),
  );
  const coordinates = types.flatMap(({ name: type, fields = [] }) =>
    fields
      .filter(({ directives = [] }) =>
        directives
          .flatMap((directive) => directive.arguments ?? [])
          .some(
            ({ name, value }) =>
              name.value === "from" && value.kind === Kind.STRING && value.value === localName,
          ),
      )
      .map(({ name }) => `${type.value}.${name.value}`),
  );
  return new Set(coordinates);
}
