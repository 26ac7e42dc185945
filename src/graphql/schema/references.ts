import type { Report } from "../../common/diagnostic.js";
import { didYouMean } from "../../common/suggest.js";
import type { ReferenceConfig } from "../../dataspace/config/config.js";
import { CONFIG_ERROR } from "../../dataspace/config/read-config.js";
import type { Model } from "../../dataspace/model/model.js";
import type { Api, ObjectShape, Property } from "./api.js";
import { leftOutWarning } from "./left-out.js";

/**
 * Adds the fields that the configuration declares for entities of other subgraphs. Such a type has only its
 * key here, read from fields of the record that refers to it. Gives those types.
 */
export function addReferences(
  model: Model,
  shapes: readonly ObjectShape[],
  {
    isTypeName,
    leavesOut,
  }: { readonly isTypeName: (name: string) => boolean; readonly leavesOut: Api["leavesOut"] },
  report: Report,
): ObjectShape[] {
  const foreign = new Map<string, ObjectShape>();
  const add = (coordinate: string, reference: ReferenceConfig): string | undefined => {
    const [ownerName = "", name = ""] = coordinate.split(".");
    const owner = shapes.find((shape) => shape.name === ownerName);
    if (!owner)
      return `The GraphQL schema has no type "${ownerName}".${didYouMean(
        ownerName,
        shapes.map((shape) => shape.name),
      )}`;
    if (!/^(?!__)[A-Za-z_]\w*$/.test(name) || owner.fields.has(name))
      return `"${coordinate}" must be a type and a new field of it, such as ${ownerName}.owner.`;
    if (isTypeName(reference.type))
      return `"${reference.type}" is a type of this dataspace, not of another subgraph.`;

    const key: Property[] = [];
    for (const [theirs, { field, asId }] of reference.key) {
      const ours = owner.properties.find((property) => property.name === field && !property.many);
      if (ours?.origin.kind !== "member" || (ours.shape.kind !== "scalar" && ours.shape.kind !== "enum")) {
        return `${ownerName} has no single value "${field}".${didYouMean(
          field,
          owner.properties.map((property) => property.name),
        )}`;
      }
      key.push({
        ...ours,
        name: theirs,
        description: undefined,
        nullable: false,
        shape: asId ? { kind: "scalar", name: "ID", type: ours.shape.type } : ours.shape,
      });
    }
    const fields: ObjectShape["fields"] = new Map(
      key.map((property) => [property.name, { kind: "read", property }]),
    );
    const shape: ObjectShape = {
      ...owner,
      name: reference.type,
      description: undefined,
      helpers: new Map(),
      properties: key,
      fields,
      filterFields: new Map(),
    };
    if (key.length === 0 || keyOf(foreign.get(shape.name) ?? shape) !== keyOf(shape))
      return `Every reference to ${shape.name} must give the same key fields, with the same types.`;
    foreign.set(shape.name, shape);
    owner.fields.set(name, {
      kind: "read",
      property: {
        name,
        description: undefined,
        origin: { kind: "reference" },
        shape,
        many: false,
        nullable: true,
      },
    });
    return undefined;
  };

  for (const [coordinate, reference] of model.config.federation.references) {
    const setting = ["federation", "references", coordinate];
    const [ownerName = ""] = coordinate.split(".");
    if (!shapes.some(({ name }) => name === ownerName) && leavesOut(ownerName)) {
      report(leftOutWarning(model, setting, ownerName));
      continue;
    }
    const message = add(coordinate, reference);
    if (message) report({ ...model.locateSetting(setting), severity: "error", code: CONFIG_ERROR, message });
  }
  return [...foreign.values()];
}

function keyOf({ properties }: ObjectShape): string {
  return properties
    .map(({ name, shape }) => `${name}: ${"name" in shape ? shape.name : ""}`)
    .sort()
    .join();
}
