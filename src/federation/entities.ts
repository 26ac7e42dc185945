import type { DataFunction } from "../dataspace/model/data-service.js";
import type { Api, KeyArgument, ObjectShape } from "../graphql/schema/api.js";
import { propertiesAlong } from "../graphql/schema/key-look-up.js";

/** A type that other subgraphs can refer to by its key: any that has a `…ByKey` field. */
export interface Entity {
  readonly shape: ObjectShape;
  readonly read: DataFunction;
  readonly key: readonly (KeyArgument & { readonly names: readonly string[] })[];
}

export function entitiesOf({ rootFields }: Api): Map<string, Entity> {
  const entities = new Map<string, Entity>();
  for (const field of rootFields.values()) {
    const { shape, origin } = field.property;
    if (
      field.kind !== "byKey" ||
      field.isAlternate ||
      shape.kind !== "object" ||
      origin.kind !== "call" ||
      entities.has(shape.name)
    )
      continue;
    const key = field.key.map((part) => ({
      ...part,
      names: propertiesAlong(shape, part.path).map(({ name }) => name),
    }));
    entities.set(shape.name, { shape, read: origin.function, key });
  }
  return entities;
}
