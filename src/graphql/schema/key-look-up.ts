import type { Report } from "../../common/diagnostic.js";
import { sameMembers } from "../../dataspace/look-up/member-path.js";
import type { DataService, Key } from "../../dataspace/model/data-service.js";
import type { Facts } from "../../plan/facts.js";
import { XS } from "../../xsd/builtin-types.js";
import { simpleTypeOf } from "../../xsd/members.js";
import type { Member } from "../../xsd/schema.js";
import { NameTable } from "../naming/name-table.js";
import { camelCase, pascalCase } from "../naming/spelling.js";
import type { ApiField, AtomicLeaf, KeyArgument, Property, Shape } from "./api.js";
import { scalarLeaf } from "./leaves.js";

/** An argument is named after its field, or after the field's whole path where two would share a name. */
export function keyArguments(shape: Shape, key: Key, report: Report): KeyArgument[] {
  const fields = key.fields.map((path) => {
    const properties = propertiesAlong(shape, path);
    const names = properties
      .filter((_property, depth) => path[depth]?.kind !== "text")
      .map(({ name }) => name);
    return { name: "", path, leaf: leafOf(properties.at(-1)?.shape), names };
  });
  new NameTable(report).settle(
    fields.map((field) => ({
      candidates: [field.names.at(-1) ?? "value", camelCase(...field.names)],
      identity: field.names.join("/"),
      grant: (name) => (field.name = name),
    })),
  );
  return fields;
}

/** A root field such as `customerByEmail` for each other unique key. Each gives way to the names in `table`. */
export function uniqueLookUps(
  reads: readonly (readonly [DataService, Property])[],
  facts: Facts,
  table: NameTable,
  report: Report,
): [string, ApiField][] {
  return reads.flatMap(([service, property]) => {
    const { shape } = property;
    const own = facts.keyOf(service);
    const others = facts
      .uniqueKeysOf(service)
      .filter(
        (key, index, all) =>
          ![own, ...all.slice(0, index)].some((earlier) => earlier && hasSameFields(earlier, key)),
      );
    if (shape.kind !== "object") return [];
    return others.map((unique): [string, ApiField] => {
      const key = keyArguments(shape, unique, report);
      const fields = key.map(({ name }) => pascalCase(name)).join("And");
      return [
        table.takeFree(`${camelCase(shape.name)}By${fields}`),
        { kind: "byKey", property, key, isAlternate: true },
      ];
    });
  });
}

function hasSameFields({ fields: a }: Key, { fields: b }: Key): boolean {
  return a.length === b.length && a.every((path) => b.some((other) => sameMembers(path, other)));
}

export function propertiesAlong(shape: Shape, [member, ...rest]: readonly Member[]): Property[] {
  if (shape.kind !== "object") return [];
  const property = shape.properties.find(
    ({ origin }) => origin.kind === "member" && origin.member === member,
  );
  return property ? [property, ...propertiesAlong(property.shape, rest)] : [];
}

function leafOf(shape: Shape | undefined): AtomicLeaf {
  if (shape?.kind === "scalar" || shape?.kind === "enum") return shape;
  return scalarLeaf((shape?.kind === "object" ? simpleTypeOf(shape.type) : undefined) ?? XS.string);
}
