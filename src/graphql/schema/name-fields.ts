import type { Report } from "../../common/diagnostic.js";
import { stepName } from "../../dataspace/look-up/member-path.js";
import type { DataFunction } from "../../dataspace/model/data-service.js";
import { nameKey } from "../../xml/qname.js";
import type { ComplexType, Member } from "../../xsd/schema.js";
import { NameTable, qualifiers, type Claim } from "../naming/name-table.js";
import { camelCase, ownSpelling, pascalCase } from "../naming/spelling.js";
import type { ApiField, ObjectShape, Property } from "./api.js";
import type { Pins } from "./pins.js";

const FILTER_OPERATORS = ["and", "or", "not", "isNull"];

/** Elements have the first pick of a name, then attributes, then text and wildcards, then navigations. */
export function nameFields(shape: ObjectShape, scope: string, pins: Pins, report: Report): void {
  const table = pins.tableOf(scope, report);
  const members = (...kinds: Member["kind"][]): Claim[] =>
    shape.properties.flatMap((property) => {
      const { origin } = property;
      if (origin.kind !== "member" || !kinds.includes(origin.member.kind)) return [];
      const { member } = origin;
      const claim: Claim = {
        candidates: memberCandidates(shape.type, member),
        identity: "name" in member ? nameKey(member.name) : member.kind,
        owner: memberOwner(stepName(member) ?? `${member.kind}()`),
        pin: pins.ofMember(property),
        grant: (name) => (property.name = name),
      };
      return [claim];
    });
  table.settle(
    members("element"),
    members("attribute"),
    members("text", "wildcard"),
    functionClaims(shape.properties, pins),
  );
  addFields(shape.fields, shape.properties, table);

  const filterNames = new NameTable(report, [...FILTER_OPERATORS, ...shape.fields.keys()]);
  for (const property of shape.properties) {
    const { name } = property;
    shape.filterFields.set(FILTER_OPERATORS.includes(name) ? filterNames.takeFree(name) : name, property);
  }
}

/** What the field of a member stands for, in its type's scope. */
export function memberOwner(step: string): string {
  return `./${step}`;
}

function memberCandidates(owner: ComplexType, member: Member): string[] {
  if (member.kind === "wildcard") return ["any", "anyElements"];
  if (member.kind === "text") return owner.mixed ? ["text", "textContent"] : ["value", "textValue"];
  const { local } = member.name;
  const byKind = member.kind === "attribute" ? [camelCase(local, "Attribute")] : [];
  return [camelCase(local), ...byKind, ownSpelling(local)];
}

/** Claims for those of the properties that are functions. */
export function functionClaims(properties: readonly Property[], pins: Pins): Claim[] {
  const functions = properties.flatMap((property) =>
    "function" in property.origin ? [[property, property.origin.function] as const] : [],
  );
  const overloadKey = ({ service, name }: DataFunction): string => `${service.id} ${nameKey(name)}`;
  const overloads = new Map<string, number>();
  for (const key of functions.map(([, each]) => overloadKey(each))) {
    overloads.set(key, (overloads.get(key) ?? 0) + 1);
  }

  return functions.map(([property, dataFunction]) => {
    const { service, name, parameters } = dataFunction;
    const isOverload = overloads.get(overloadKey(dataFunction)) !== 1 && parameters.length > 0;
    const suffix = isOverload
      ? `By${parameters.map((parameter) => pascalCase(parameter.name)).join("And")}`
      : "";
    const qualified = [[], ...qualifiers(service.id, name.local)].map((words) =>
      camelCase(...words, name.local),
    );
    return {
      candidates: [...qualified, ownSpelling(name.local)].map((stem) => stem + suffix),
      identity: `${overloadKey(dataFunction)} ${parameters.length}`,
      owner: `${service.id} ${name.local}${suffix}()`,
      pin: pins.ofFunction(dataFunction, suffix),
      grant: (granted) => (property.name = granted),
    };
  });
}

/** A function that gives a list of objects also has a connection and an aggregate. */
export function addFields(
  fields: Map<string, ApiField>,
  properties: readonly Property[],
  table: NameTable,
): void {
  for (const property of properties) {
    const { name, shape, many, origin } = property;
    fields.set(name, { kind: "read", property });
    if (!many || shape.kind !== "object" || origin.kind === "member") continue;
    fields.set(table.takeFree(`${name}Connection`), { kind: "connection", property, shape });
    fields.set(table.takeFree(`${name}Aggregate`), { kind: "aggregate", property, shape });
  }
}
