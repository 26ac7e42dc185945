import { required } from "../../src/common/errors.js";
import type { DataFunction, DataService } from "../../src/dataspace/model/data-service.js";
import type { Module } from "../../src/xquery/syntax/ast.js";
import { derivesFrom } from "../../src/xsd/builtin-types.js";
import { pragmaSafe } from "../import/markup.js";
import { insertion, type Edit } from "../import/merge/edits.js";
import { PlacedElement } from "../import/merge/placed-element.js";
import { navigationText, relationshipTarget } from "../import/navigation-text.js";
import { isOptional, type Entity, type Value } from "./look-up.js";
import { Prolog } from "./prolog.js";

/** One direction of a relationship. */
export interface Direction {
  readonly from: Entity;
  readonly to: Entity;
  /** The read function of `to`, with the field of `from` that each parameter gets. */
  readonly read: DataFunction;
  readonly args: readonly Value[];
  readonly pairs: readonly (readonly [from: Value, to: Value])[];
  readonly role: string;
  /** A one-way relationship has none. */
  readonly oppositeRole: string | undefined;
  readonly roleNumber: 1 | 2;
  readonly many: boolean;
}

/** What a service's file gains for the directions that start at it. */
export function navigationEdits({ module }: DataService, directions: readonly Direction[]): Edit[] {
  const { syntax } = module;
  const prolog = new Prolog(module);
  const functions = directions.map((direction) => `\n\n${navigationFunction(direction, prolog)}`);
  const targets = directions.map((each) =>
    relationshipTarget(each.to.service.id, { ...each, optional: true }),
  );
  return [
    ...pragmaEdits(syntax, targets),
    ...prolog.edits(),
    insertion(syntax.source.text.trimEnd().length, functions.join("")),
  ];
}

function navigationFunction({ from, to, read, args, pairs, role, many }: Direction, prolog: Prolog): string {
  const [own, target] = [prolog.element(from), prolog.element(to)];
  const name = prolog.name({ uri: from.service.namespace, local: `get${role}` });
  const conditions = pairs.map(
    ([a, b]) => `${prolog.path("$to", b.path)} eq ${prolog.path("$from", a.path)}`,
  );
  const guards: string[] = [];
  const values = read.parameters.map(({ name: parameter, type: { item, optional } }, index) => {
    const { path, type } = required(args[index], "argument");
    let value = `fn:data(${prolog.path("$from", path)})`;
    // A record without the value has no related records, and the function would refuse the call.
    if (!optional && isOptional(path)) {
      const variable = `$${/^(from|to)$/.test(parameter) ? `${parameter}Value` : parameter}`;
      guards.push(`for ${variable} in ${value}`);
      value = variable;
    }
    const needsCast = item.kind === "atomic" && !derivesFrom(type, item.type);
    return needsCast ? `${prolog.simpleType(item.type)}(${value})` : value;
  });
  return navigationText({
    name,
    role,
    // Clients must not reach records through it that they cannot read directly.
    visibility: read.visibility,
    from: own,
    to: target,
    many,
    guards,
    read: `${prolog.name(read.name)}(${values.join(", ")})`,
    conditions,
  });
}

/** Without a file-level pragma, the signatures say how many results there are. */
function pragmaEdits({ source, pragmas: [pragma] }: Module, children: readonly string[]): Edit[] {
  if (!pragma) return [];
  const root = PlacedElement.parse(source, pragma);
  const written = source.text.slice(root.start, root.end);
  const text = children.map((child) => `\n  ${pragmaSafe(child)}`).join("");
  if (!written.endsWith("/>"))
    return [insertion(root.start + written.slice(0, written.lastIndexOf("</")).trimEnd().length, text)];
  const name = /[^\s</]+/.exec(written)?.[0] ?? "";
  return [{ start: root.end - "/>".length, end: root.end, text: `>${text}\n</${name}>` }];
}
