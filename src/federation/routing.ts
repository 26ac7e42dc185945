import {
  Kind,
  TypeInfo,
  validate,
  visit,
  visitWithTypeInfo,
  type DocumentNode,
  type GraphQLSchema,
} from "graphql";
import type { Route, Router } from "../graphql/execute-operation.js";
import type { LocalSubgraph } from "./stitch.js";
import { withoutUnknownFields, withUnknownFieldsNull } from "./unknown-fields.js";

export interface Composed {
  readonly schema: GraphQLSchema;
  /** The remote subgraphs in it. */
  readonly remotes: ReadonlyMap<string, DocumentNode>;
  /** Those that are configured and not in it. */
  readonly absent: readonly string[];
}

/** Decides for each operation whether it needs the federated planner. */
export function routerFor({ schema, remotes, absent }: Composed, local: LocalSubgraph): Router {
  const takenOver = overriddenFields(remotes, local.name);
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
    const isLocal =
      !fieldsOf(local.schema, document).some(needsSupergraph) &&
      validate(local.schema, document).length === 0;
    const finish: Route["finish"] =
      document === given
        ? undefined
        : (result): ReturnType<typeof withUnknownFieldsNull> => withUnknownFieldsNull(result, absent);
    return { document, validating: schema, executing: isLocal ? local.schema : schema, finish };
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
