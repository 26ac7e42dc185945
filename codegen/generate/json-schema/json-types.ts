import { required } from "../../../src/common/errors.js";
import type { ApiField, Leaf, ObjectShape, Property, Shape } from "../../../src/graphql/schema/api.js";
import { ancestry, effectiveFacets, isBuiltIn } from "../../effective-facets.js";
import { choiceRules } from "./choices.js";
import { convertXsd, type ConvertedType } from "./convert-xsd.js";
import { orNull, type JsonSchema } from "./json-schema.js";
import { dataProperties, NormalisedXsd } from "./normalised-xsd.js";

/**
 * The JSON of GraphQL's types. xsd2jsonschema converts all of them in one run, and what it has no notion of is
 * added here: null, lists that are always arrays, and objects that take no other fields.
 */
export class JsonTypes {
  private readonly xsd = new NormalisedXsd();
  private readonly converted: ReadonlyMap<string, ConvertedType>;

  constructor(shapes: readonly Shape[]) {
    for (const shape of shapes) this.xsd.add(shape);
    this.converted = convertXsd(this.xsd.print());
  }

  /** A schema that needs no other file. */
  document(root: ObjectShape): JsonSchema {
    const nested = new Set<ObjectShape>();
    const refer = (shape: ObjectShape): JsonSchema => {
      if (shape !== root) nested.add(shape);
      return { $ref: shape === root ? "#" : `#/definitions/${shape.name}` };
    };
    const schema = this.record(root, refer);
    const definitions = new Map<string, JsonSchema>();
    // Iteration also visits the types that writing one adds.
    for (const shape of nested) definitions.set(shape.name, this.record(shape, refer));
    return { ...schema, definitions: nested.size > 0 ? Object.fromEntries(definitions) : undefined };
  }

  leaf(leaf: Leaf): JsonSchema {
    if (leaf.kind === "json") return {};
    if (leaf.kind === "array") return { type: "array", items: orNull(this.leaf(leaf.item)) };
    if (leaf.kind === "tokens") {
      // A required list that is missing is served as an empty one, so only the upper bound holds.
      const { length, maxLength } = effectiveFacets(ancestry(leaf.type).filter((step) => !isBuiltIn(step)));
      return { type: "array", items: this.leaf(leaf.item), maxItems: length ?? maxLength };
    }
    // The library lets a boolean be 0 or 1, reads every enumeration as text, and anchors only some patterns.
    if (leaf.kind === "scalar" && leaf.name === "Boolean") return { type: "boolean" };
    const { type, pattern, enum: values, ...facets } = this.convertedType(leaf);
    return {
      type,
      ...facets,
      ...(values && { enum: [...new Set<unknown>(type === "string" ? values : values.map(Number))] }),
      pattern: pattern === undefined || pattern.startsWith("^") ? pattern : `^(?:${pattern})$`,
    };
  }

  private record(shape: ObjectShape, refer: (shape: ObjectShape) => JsonSchema): JsonSchema {
    const { type, required: names, properties } = this.convertedType(shape);
    const own = new Set(dataProperties(shape));
    const dataField = ({ name, shape: item, many, nullable }: Property): JsonSchema => {
      const value = item.kind === "object" ? refer(item) : this.leaf(item);
      const items = nullable ? orNull(value) : value;
      if (!many) return items;
      return { type: "array", items, maxItems: properties?.[name]?.oneOf?.[1].maxItems };
    };
    const fields = [...shape.fields].map(([name, field]): [string, JsonSchema] => {
      if (field.kind !== "read" || !own.has(field.property)) return [name, derivedField(field)];
      const { description } = field.property;
      const schema = dataField(field.property);
      // Draft 7 ignores what stands beside a reference.
      return [name, { description, ...(description && schema.$ref ? { allOf: [schema] } : schema) }];
    });
    if (fields.length === 0) fields.push(["_empty", { type: "null" }]);
    const choices = choiceRules(shape);
    return {
      description: shape.description,
      type,
      properties: Object.fromEntries([...fields, ["__typename", { const: shape.name }]]),
      required: names,
      additionalProperties: false,
      allOf: choices.length > 0 ? choices : undefined,
    };
  }

  private convertedType(shape: Shape): ConvertedType {
    return required(this.converted.get(this.xsd.add(shape)), "converted type");
  }
}

/** Navigations, connections and aggregates may be selected too. Their content is not described. */
function derivedField({ kind, property: { shape, many } }: ApiField): JsonSchema {
  if (kind !== "read") return { type: ["object", "null"] };
  if (shape.kind !== "object") return {};
  const description = `Leads to ${shape.name}.`;
  return many
    ? { description, type: "array", items: { type: "object" } }
    : { description, type: ["object", "null"] };
}
