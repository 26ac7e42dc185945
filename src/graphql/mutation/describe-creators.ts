import { append } from "../../common/append.js";
import type { DataFunction } from "../../dataspace/model/data-service.js";
import { elementOf } from "../../dataspace/model/data-type.js";
import type { Model } from "../../dataspace/model/model.js";
import type { Facts } from "../../plan/facts.js";
import type { FieldLineage, RecordLineage } from "../../plan/lineage/lineage.js";
import { navigationLink } from "../../plan/lineage/navigation-link.js";
import { wholeRead } from "../../plan/whole-read.js";
import { membersOf } from "../../xsd/members.js";
import type { Creator, FieldPath, Mutation, NestedCreate, ObjectShape, Property } from "../schema/api.js";
import { propertiesAlong } from "../schema/key-look-up.js";
import { holds } from "./created-records.js";

interface Traced {
  readonly creator: Creator;
  readonly shape: ObjectShape;
  readonly root: RecordLineage;
}

/**
 * Finds the create mutations whose records are traced to rows, and gives their inputs a field for each navigation that
 * leads to the records of another. It has the type of that one's input, so nesting adds no types.
 */
export function describeCreators(
  mutations: ReadonlyMap<string, Mutation>,
  model: Model,
  facts: Facts,
): Map<DataFunction, Creator> {
  const all = [...mutations]
    .flatMap(([name, mutation]) => traced(name, mutation, model, facts) ?? [])
    .sort((a, b) => Number(b.creator.procedure.isPrimary) - Number(a.creator.procedure.isPrimary));
  const byShape = new Map<ObjectShape, Traced[]>();
  for (const each of all) append(byShape, each.shape, each);
  for (const from of all) {
    const { links } = from.creator.argument.input;
    for (const property of links.length > 0 ? [] : from.shape.properties) {
      const targets = property.shape.kind === "object" ? byShape.get(property.shape) : undefined;
      links.push(
        ...(targets ?? []).flatMap((to) => nestedCreate(model, property, from, to) ?? []).slice(0, 1),
      );
    }
  }
  return new Map(all.map(({ creator }) => [creator.procedure, creator]));
}

function traced(
  name: string,
  { procedure, arguments: [argument] }: Mutation,
  model: Model,
  facts: Facts,
): Traced | undefined {
  const { service } = procedure;
  const root = facts.writeTargetOf(procedure)?.root;
  const read = wholeRead(service);
  if (argument?.kind !== "create" || !root?.tables.length || !read) return undefined;
  const { shape, element, many } = argument.parameter;
  if (shape.kind !== "object" || element !== service.element) return undefined;

  const returned = elementOf(procedure.returns);
  const key = (facts.keyOf(service)?.fields ?? []).map((members) => {
    const holder = returned && membersOf(returned.type).find((member) => holds(member, members, root));
    return { members, path: propertiesAlong(shape, members), returnedAs: holder };
  });
  const generated = root.fields
    .filter(({ place }) => root.equalTo(place).some(({ use, column }) => use.isMain && column.autoNumber))
    .map(({ path }) => propertiesAlong(shape, path));
  const isOverridden = model.config.services.get(service.id)?.updates.override !== undefined;
  return {
    shape,
    root,
    creator: { name, procedure, argument, read, key, generated, answersInOrder: many && !isOverridden },
  };
}

function nestedCreate(model: Model, property: Property, from: Traced, to: Traced): NestedCreate | undefined {
  const { origin } = property;
  if (origin.kind !== "navigation") return undefined;
  const link = navigationLink(model, origin.function, {
    read: from.creator.read,
    from: from.root,
    to: to.root,
  });
  if (!link) return undefined;
  const pathIn = ({ shape }: Traced, { path }: FieldLineage): FieldPath => propertiesAlong(shape, path);
  return {
    property,
    target: to.creator,
    isParent: link.leadsToParent,
    many: property.many && !link.leadsToParent,
    pairs: link.pairs.map((pair) => ({ own: pathIn(from, pair.from), theirs: pathIn(to, pair.to) })),
    constants: link.constants.map(({ to: field, text, type }) => ({ path: pathIn(to, field), text, type })),
  };
}
