import { Folder } from "../../src/dataspace/files/folder.js";
import { sameMembers } from "../../src/dataspace/look-up/member-path.js";
import type { Model } from "../../src/dataspace/model/model.js";
import type { Facts } from "../../src/plan/facts.js";
import { badInput } from "../../src/plan/filter/operands.js";
import { isNCName } from "../../src/xml/names.js";
import { typeName } from "../../src/xsd/builtin-types.js";
import { namePart } from "../import/names.js";
import { Workspace } from "../import/project/workspace.js";
import type { Scaffold } from "./apply-scaffold.js";
import { editService } from "./edit-bytes.js";
import { findEntity, findValue, isComparable, lacksRead, sharedRead, type Entity } from "./look-up.js";
import { navigationEdits, type Direction } from "./navigation-edits.js";
import { chosenRead, type ReadCall } from "./read-call.js";

export interface RelationshipOptions {
  /** Each is `fromPath=toPath`, or one path that both sides have. */
  readonly on?: readonly string[] | undefined;
  /** The second service's read function to call, and `parameter=fromPath` for its parameters. */
  readonly via?: string | undefined;
  readonly args?: readonly string[] | undefined;
  /** The same for the way back. */
  readonly inverseVia?: string | undefined;
  readonly inverseArgs?: readonly string[] | undefined;
  /** The role of the second service, as seen from the first. */
  readonly name?: string | undefined;
  readonly inverseName?: string | undefined;
}

/** A navigation function in each of two services, or in the first alone if nothing says how to get back. */
export function newRelationship(
  model: Model,
  facts: Facts,
  first: string,
  second: string,
  options: RelationshipOptions,
): Scaffold {
  const [from, to] = [findEntity(model, first), findEntity(model, second)];
  const pairs = (options.on ?? []).map((spec) => matchedValues(from, to, spec));
  const inversePairs = pairs.map(([a, b]) => [b, a] as const);
  const there = chosenRead(from, to, options.via, options.args, "--");
  if (pairs.length === 0 && !there?.args.length)
    throw badInput("Give --on with the fields that match, or --via with a read function that takes them.");
  const back = chosenRead(to, from, options.inverseVia, options.inverseArgs, "--inverse-");
  if (pairs.length === 0 && back?.args.length === 0)
    throw badInput("--inverse-via: the function has no parameters, so --on must say which fields match.");
  // Beside a function's parameters, --on may be only a part of what relates two records.
  const isOneWay = !back && (there?.args.length ?? 0) > 0;
  if (isOneWay && options.inverseName !== undefined)
    throw badInput("--inverse-name needs --inverse-via, which names the first service's read function.");

  const isReflexive = from.service === to.service;
  const direction = (
    own: Entity,
    other: Entity,
    matches: Direction["pairs"],
    chosen: ReadCall | undefined,
    typedRole: string | undefined,
    roleNumber: 1 | 2,
  ): Direction => {
    const prefix = roleNumber === 1 ? "--" : "--inverse-";
    const read = chosen?.read ?? sharedRead(other);
    if (!read) throw lacksRead(other.service, ` Name one that has parameters with ${prefix}via.`);
    const many = read.returns.many && leadsToMany(facts, other, matches);
    const role = freeRole(
      own,
      typedRole ?? namePart(other.service.name) + (isReflexive && many ? "List" : ""),
      `${prefix}name`,
    );
    return {
      from: own,
      to: other,
      read,
      args: chosen?.args ?? [],
      pairs: matches,
      many,
      role,
      oppositeRole: undefined,
      roleNumber,
    };
  };
  const forward = direction(from, to, pairs, there, options.name, 1);
  const inverse = isOneWay ? undefined : direction(to, from, inversePairs, back, options.inverseName, 2);
  if (isReflexive && forward.role === inverse?.role)
    throw badInput(`Both functions would be named get${forward.role}. Give --name or --inverse-name.`);

  const directions = inverse
    ? [
        { ...forward, oppositeRole: inverse.role },
        { ...inverse, oppositeRole: forward.role },
      ]
    : [forward];
  const summary = directions.map((each) => {
    const { path } = each.from.service.module.syntax.source;
    const count = each.many ? "a list of" : "at most one";
    return `${path}: added get${each.role}, which gives ${count} ${each.to.element.name.local}`;
  });
  if (isOneWay) summary.push("There is no function for the way back. --inverse-via would add one.");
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
    editService(workspace, folder, source, edits);
  }
  return workspace;
}
