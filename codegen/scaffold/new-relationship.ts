import { readFileSync } from "node:fs";
import { Folder } from "../../src/dataspace/folder.js";
import { sameMembers } from "../../src/dataspace/keys.js";
import type { Model } from "../../src/dataspace/model.js";
import { inferFacts, type Facts } from "../../src/plan/facts.js";
import { badInput, isNumericType, isTextual } from "../../src/plan/filter/operands.js";
import { isNCName } from "../../src/xml/names.js";
import { typeName } from "../../src/xsd/builtin-types.js";
import type { SimpleType } from "../../src/xsd/schema.js";
import { applyEdits } from "../import/merge/edits.js";
import { namePart } from "../import/names.js";
import { Workspace } from "../import/project/workspace.js";
import type { Scaffold } from "./apply-scaffold.js";
import { editBytes } from "./edit-bytes.js";
import { findEntity, findValue, type Entity } from "./look-up.js";
import { navigationEdits, type Direction } from "./navigation-edits.js";

export interface RelationshipOptions {
  /** Each is `fromPath=toPath`, or one path that both sides have. */
  readonly on: readonly string[];
  /** The role of the second service, as seen from the first. */
  readonly name?: string | undefined;
  readonly inverseName?: string | undefined;
}

/** A navigation function in each of two services. */
export function newRelationship(
  model: Model,
  first: string,
  second: string,
  options: RelationshipOptions,
): Scaffold {
  const [from, to] = [findEntity(model, first), findEntity(model, second)];
  const pairs = options.on.map((spec) => matchedValues(from, to, spec));
  const inversePairs = pairs.map(([a, b]) => [b, a] as const);
  const facts = inferFacts(model);
  const [many, inverseMany] = [leadsToMany(facts, to, pairs), leadsToMany(facts, from, inversePairs)];

  const isReflexive = from.service === to.service;
  const defaultRole = ({ service }: Entity, isList: boolean): string =>
    namePart(service.name) + (isReflexive && isList ? "List" : "");
  const role = freeRole(from, options.name ?? defaultRole(to, many), "--name");
  const inverseRole = freeRole(to, options.inverseName ?? defaultRole(from, inverseMany), "--inverse-name");
  if (isReflexive && role === inverseRole)
    throw badInput(`Both functions would be named get${role}. Give --name or --inverse-name.`);

  const directions: Direction[] = [
    { from, to, pairs, many, role, oppositeRole: inverseRole, roleNumber: 1 },
    {
      from: to,
      to: from,
      pairs: inversePairs,
      many: inverseMany,
      role: inverseRole,
      oppositeRole: role,
      roleNumber: 2,
    },
  ];
  const summary = directions.map((direction) => {
    const { path } = direction.from.service.module.syntax.source;
    const count = direction.many ? "a list of" : "at most one";
    return `${path}: added get${direction.role}, which gives ${count} ${direction.to.element.name.local}`;
  });
  return { workspace: editedServices(model, directions), summary };
}

function matchedValues(from: Entity, to: Entity, spec: string): Direction["pairs"][number] {
  const [own = "", other = own, extra] = spec.split("=");
  if (extra !== undefined) throw badInput(`--on: "${spec}" must be FIELD or FIELD=FIELD.`);
  const [a, b] = [findValue(from, own), findValue(to, other)];
  if (isComparable(a.type, b.type)) return [a, b];
  throw badInput(
    `--on: ${own} is ${typeName(a.type)} and ${other} is ${typeName(b.type)}, which cannot be compared.`,
  );
}

function isComparable(a: SimpleType, b: SimpleType): boolean {
  if (a.itemType ?? b.itemType) return false;
  return a.primitive === b.primitive || [isNumericType, isTextual].some((isKind) => isKind(a) && isKind(b));
}

/** Matching the whole of the target's key gives one record at most. */
function leadsToMany(facts: Facts, { service }: Entity, pairs: Direction["pairs"]): boolean {
  return !facts
    .keyOf(service)
    ?.fields.every((field) => pairs.some(([, { path }]) => sameMembers(path, field)));
}

function freeRole({ service }: Entity, role: string, option: string): string {
  if (role === "" || !isNCName(`get${role}`))
    throw badInput(`${option}: "${role}" cannot be part of an XML name.`);
  const rival = service.functions.find(
    (other) => other.name.local === `get${role}` || other.role?.name === role,
  );
  if (!rival) return role;
  throw badInput(
    `${service.id} has ${rival.name.local}() already. Give another role than ${role} with ${option}.`,
  );
}

function editedServices(model: Model, directions: readonly Direction[]): Workspace {
  const workspace = new Workspace(model.directory);
  const folder = new Folder(model.directory);
  for (const service of new Set(directions.map(({ from }) => from.service))) {
    const { source } = service.module.syntax;
    const edits = navigationEdits(
      service,
      directions.filter(({ from }) => from.service === service),
    );
    const file = folder.nativePath(source.path);
    workspace.writeBytes(file, applyEdits(source.text, edits), editBytes(readFileSync(file), source, edits));
  }
  return workspace;
}
