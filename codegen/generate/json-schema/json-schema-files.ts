import { elementOf } from "../../../src/dataspace/model/data-type.js";
import type { Api, KeyArgument, ObjectShape } from "../../../src/graphql/schema/api.js";
import { keyArguments } from "../../../src/graphql/schema/key-look-up.js";
import type { ElementDeclaration } from "../../../src/xsd/schema.js";
import { fileStem, NamePool } from "../../import/names.js";
import type { Schemas } from "../describe-schemas.js";
import { schemaFileText, type JsonSchema } from "./json-schema.js";
import { JsonTypes } from "./json-types.js";

type File = readonly [path: string, text: string];

/** A file for each element that a public function returns, and for the key of each service among them. */
export function jsonSchemaFiles({ model, facts, api }: Schemas): File[] {
  const returned = returnedShapes(api);
  const keys = model.services.flatMap((service) => {
    const shape = returned.get(service.element);
    const key = facts.keyOf(service);
    return shape && key ? [{ shape, fields: keyArguments(shape, key, () => undefined) }] : [];
  });
  const shapes = [...new Set(returned.values())].sort((a, b) => (a.name < b.name ? -1 : 1));
  const types = new JsonTypes([...shapes, ...keys.flatMap(({ fields }) => fields.map(({ leaf }) => leaf))]);

  const stems = new NamePool();
  const file = (stem: string, title: string, schema: JsonSchema): File => [
    `json-schema/${stems.claim(fileStem(stem))}.schema.json`,
    schemaFileText(title, schema),
  ];
  return [
    ...shapes.map((shape) => file(shape.name, shape.name, types.document(shape))),
    ...keys.map(({ shape: { name }, fields }) =>
      file(`${name}.key`, `The key of ${name}`, keySchema(fields, types)),
    ),
  ];
}

function returnedShapes(api: Api): Map<ElementDeclaration | undefined, ObjectShape> {
  const properties = new Set([
    ...[...api.rootFields.values()].map(({ property }) => property),
    ...[...api.mutations.values()].flatMap(({ result }) => (typeof result === "string" ? [] : [result])),
  ]);
  const returned = new Map<ElementDeclaration | undefined, ObjectShape>();
  // Iteration also visits what is added, and so reaches the types that only navigations return.
  for (const { shape, origin } of properties) {
    if (shape.kind !== "object" || origin.kind === "reference") continue;
    if ("function" in origin) returned.set(elementOf(origin.function.returns), shape);
    for (const property of shape.properties) properties.add(property);
  }
  return returned;
}

function keySchema(fields: readonly KeyArgument[], types: JsonTypes): JsonSchema {
  return {
    type: "object",
    properties: Object.fromEntries(fields.map(({ name, leaf }) => [name, types.leaf(leaf)])),
    required: fields.map(({ name }) => name),
    additionalProperties: false,
  };
}
