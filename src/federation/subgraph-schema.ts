import { isScalarType, type GraphQLSchema } from "graphql";
import type { Engine } from "../execute/engine.js";
import { executableSchema } from "../graphql/executable-schema.js";
import { keepDigits } from "../graphql/rounded-numbers.js";
import type { Api } from "../graphql/schema/api.js";
import { entitiesOf } from "./entities.js";
import { resolveEntities } from "./resolve-entities.js";

/** The dataspace's schema with the fields that Apollo Federation asks of a subgraph. */
export function subgraphSchema(api: Api, engine: Engine, sdl: () => string): GraphQLSchema {
  const entities = entitiesOf(api);
  const entityTypes = `scalar _Any
    union _Entity = ${[...entities.keys()].join(" | ")}
    extend type Query { _entities(representations: [_Any!]!): [_Entity]! }`;
  const schema = executableSchema(api, engine, {
    typeDefs: `type _Service { sdl: String! } extend type Query { _service: _Service! } ${entities.size > 0 ? entityTypes : ""}`,
    rootFields: {
      _service: () => Promise.resolve({ sdl: sdl() }),
      ...(entities.size > 0 && {
        _entities: ({ representations }, request, info, compiler) =>
          resolveEntities(entities, compiler, representations as unknown[], request, info),
      }),
    },
  });
  const any = schema.getType("_Any");
  if (isScalarType(any)) keepDigits(any);
  return schema;
}
