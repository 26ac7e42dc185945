import type { DataFunction } from "../dataspace/model/data-service.js";
import type { Model } from "../dataspace/model/model.js";
import { lackOf, placedElements, type Lack } from "../xquery/check/outline/against-schema.js";
import { Outliner, type OutlinerOptions } from "../xquery/check/outline/outliner.js";
import { membersOf } from "../xsd/members.js";
import type { Member, SchemaType } from "../xsd/schema.js";
import type { Value } from "./algebra/nodes.js";
import { isText, mayBeMissing } from "./algebra/terms.js";
import { isNodeValue, isStatic, mapLeaves, occurrenceOf } from "./algebra/values.js";
import { fieldTerm } from "./analysis/atomize.js";
import { memberOf } from "./analysis/children.js";
import { simpleTypeAt } from "./selection.js";

/** A member that its schema requires, and that a function can leave out or leave empty. */
export interface MissingMember {
  readonly member: Member;
  readonly path: string;
  readonly how: Lack;
}

/**
 * Finds the required members that a function may not give. `analysed` is its result as view analysis reads it. Where
 * that holds pieces, the static checker's outline of the function is used as well.
 */
export function missingMembers(
  model: Model,
  { returns: { item }, declaration, service }: DataFunction,
  analysed: Value | undefined,
  options?: OutlinerOptions,
): MissingMember[] {
  if (item.kind !== "element") return [];
  const found: MissingMember[] = [];
  if (analysed && findMissing(analysed, item.element.type, item.element.name.local, found)) return found;

  const outline = new Outliner(model.library, options).result({ declaration, module: service.module });
  for (const placed of placedElements(outline, item.element)) {
    for (const member of membersOf(placed.type)) {
      const how = "name" in member && isRequired(member) ? lackOf(placed, member) : undefined;
      if (how) found.push({ member, path: pathTo(member, placed.path), how });
    }
  }
  return found;
}

function isRequired(member: Member): boolean {
  return !member.optional && !member.many && !(member.kind === "element" && member.element.nillable);
}

function pathTo(member: Member, parent: string): string {
  return "name" in member
    ? `${parent}/${member.kind === "attribute" ? "@" : ""}${member.name.local}`
    : parent;
}

/** Adds to `found`, and tells whether analysis could see all of the value. */
function findMissing(value: Value, type: SchemaType, parent: string, found: MissingMember[]): boolean {
  let seesAll = isStatic(value);
  mapLeaves(value, (node) => {
    if (!isNodeValue(node)) return node;
    for (const member of membersOf(type)) {
      if (member.kind === "wildcard") continue;
      const children = memberOf(node, member);
      const path = pathTo(member, parent);
      const isSeen = isStatic(children);
      const how = isSeen && isRequired(member) ? howMissing(children, member) : undefined;
      if (how) found.push({ member, path, how });
      const inner = member.kind === "element" ? member.element.type : undefined;
      const seesBelow = inner?.kind !== "complex" || findMissing(children, inner, path, found);
      seesAll &&= isSeen && seesBelow;
    }
    return node;
  });
  return seesAll;
}

function howMissing(value: Value, member: Member): Lack | undefined {
  if (occurrenceOf(value).min === 0) return "out";
  const isRecord = member.kind === "element" && member.element.type.kind === "complex";
  const type = isRecord ? undefined : simpleTypeAt({ kind: "member", member });
  return type && !isText(type) && mayBeMissing(fieldTerm(value, type)) ? "empty" : undefined;
}
