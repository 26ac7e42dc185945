import { Kind, type DocumentNode, type InputValueDefinitionNode, type TypeNode } from "graphql";
import type { FederationMarks } from "../dataspace/config/config.js";
import {
  HELPERS,
  type RecordInput,
  type Api,
  type ObjectShape,
  type Property,
  type Shape,
} from "../graphql/schema/api.js";
import { propertiesAlong } from "../graphql/schema/key-look-up.js";

/** Those whose fields are named after the type's own. */
const FIELD_HELPERS = HELPERS.filter((helper) =>
  /^(OrderBy|Input|Field|GroupKey|Sum|Avg|MinMax.*|Number.*)$/.test(helper),
);
const WRITE_ROLES = ["CreateInput", "SetInput", "ExpectInput"] as const;

/** All that is `@inaccessible`: what the configuration marks, what is made from that, and what cannot stand without it. */
export function hiddenCoordinates(
  marks: ReadonlyMap<string, FederationMarks>,
  api: Api,
  document: DocumentNode,
): Set<string> {
  const hidden = new Set([...marks].filter(([, { inaccessible }]) => inaccessible).map(([name]) => name));
  if (hidden.size === 0) return hidden;
  hideDerived(hidden, api);
  for (let before = 0; before < hidden.size;) {
    before = hidden.size;
    hideDependents(hidden, document);
  }
  return hidden;
}

/** A hidden field is hidden in the filters, orders, aggregates and mutation inputs made from it too. */
function hideDerived(hidden: Set<string>, api: Api): void {
  const properties = new Set<Property>();
  for (const shape of objectShapes(api)) {
    for (const property of shape.properties) {
      if (!hidden.has(shape.name) && !hidden.has(`${shape.name}.${property.name}`)) continue;
      properties.add(property);
      for (const helper of FIELD_HELPERS) hidden.add(`${shape.helpers.get(helper)}.${property.name}`);
      for (const [name, field] of shape.fields) {
        if (field.property !== property) continue;
        const helpers = field.kind === "aggregate" ? (["Filter", "OrderBy"] as const) : [];
        for (const type of [shape.name, ...helpers.map((helper) => shape.helpers.get(helper))])
          hidden.add(`${type}.${name}`);
      }
      for (const [name, filtered] of shape.filterFields)
        if (filtered === property) hidden.add(`${shape.helpers.get("Filter")}.${name}`);
    }
    if (hidden.has(shape.name)) for (const helper of shape.helpers.values()) hidden.add(helper);
  }

  for (const [name, field] of api.rootFields) {
    if (field.kind !== "byKey" || !field.isAlternate) continue;
    const used = field.key.flatMap(({ path }) => propertiesAlong(field.property.shape, path));
    if (hidden.has(`Query.${field.property.name}`) || used.some((property) => properties.has(property)))
      hidden.add(`Query.${name}`);
  }

  for (const [name, mutation] of api.derivedMutations) {
    const isListHidden = hidden.has(`Query.${mutation.records.list.name}`);
    if (isListHidden || hidden.has(`Mutation.${mutation.baseName}`)) hidden.add(`Mutation.${name}`);
    if (mutation.kind === "upsert" && hidden.has(`Mutation.${mutation.creator.name}`))
      hidden.add(`Mutation.${name}`);
    const increment = mutation.kind === "where" ? mutation.increment : undefined;
    for (const property of increment?.fields ?? [])
      if (properties.has(property)) hidden.add(`${increment?.typeName}.${property.name}`);
  }

  const inputs = new Set<RecordInput>();
  for (const mutation of api.mutations.values())
    for (const argument of mutation.arguments) if (argument.kind !== "plain") inputs.add(argument.input);
  for (const { names, fields, links } of inputs) {
    for (const { property, target } of links) {
      if (properties.has(property) || hidden.has(`Mutation.${target.name}`))
        hidden.add(`${names.get("CreateInput")}.${property.name}`);
    }
    for (const { property, nested } of fields) {
      if (nested) inputs.add(nested);
      if (properties.has(property))
        for (const role of WRITE_ROLES) hidden.add(`${names.get(role)}.${property.name}`);
    }
  }
}

function objectShapes({ rootFields, mutations }: Api): Set<ObjectShape> {
  const shapes = new Set<ObjectShape>();
  const add = ({ shape }: { readonly shape: Shape }): void =>
    void (shape.kind === "object" && shapes.add(shape));
  const addProperty = (property: Property): void => {
    add(property);
    if (property.origin.kind === "call") property.origin.parameters.forEach(add);
  };
  for (const { property } of rootFields.values()) addProperty(property);
  for (const { result, arguments: all } of mutations.values()) {
    if (typeof result === "object") add(result);
    for (const { parameter } of all) add(parameter);
  }
  for (const shape of shapes) shape.properties.forEach(addProperty);
  return shapes;
}

/** Composers refuse a visible use of a hidden type, a type with nothing visible, and a hidden input that is required. */
function hideDependents(hidden: Set<string>, { definitions }: DocumentNode): void {
  const isHidden = (type: TypeNode): boolean =>
    type.kind === Kind.NAMED_TYPE ? hidden.has(type.name.value) : isHidden(type.type);
  const hideInput = (owner: string, coordinate: string, { type }: InputValueDefinitionNode): void => {
    if (isHidden(type)) hidden.add(coordinate);
    if (hidden.has(coordinate) && type.kind === Kind.NON_NULL_TYPE) hidden.add(owner);
  };
  for (const definition of definitions) {
    const members =
      "fields" in definition ? definition.fields : "values" in definition ? definition.values : [];
    const type = "name" in definition ? definition.name?.value : undefined;
    if (!type || !members?.length) continue;
    for (const member of members) {
      const coordinate = `${type}.${member.name.value}`;
      if (member.kind === Kind.INPUT_VALUE_DEFINITION) hideInput(type, coordinate, member);
      if (member.kind !== Kind.FIELD_DEFINITION) continue;
      if (isHidden(member.type)) hidden.add(coordinate);
      for (const argument of member.arguments ?? [])
        hideInput(coordinate, `${coordinate}(${argument.name.value}:)`, argument);
    }
    // Other subgraphs may have fields for the root types.
    if (
      type !== "Query" &&
      type !== "Mutation" &&
      members.every(({ name }) => hidden.has(`${type}.${name.value}`))
    )
      hidden.add(type);
  }
}
