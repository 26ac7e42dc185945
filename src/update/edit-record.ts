import { isDeepStrictEqual } from "node:util";
import { DataspaceError } from "../common/errors.js";
import { isPlainObject } from "../common/plain-object.js";
import { textOf } from "../dataspace/values/external-values.js";
import { keyOf, plainToElement } from "../dataspace/values/plain-elements.js";
import { QueryResult, type PlainValue } from "../execute/query-result.js";
import {
  appendAttribute,
  appendChild,
  createAttribute,
  createElement,
  type ElementNode,
} from "../xml/node.js";
import {
  blankRecord,
  changedElement,
  changeSetOf,
  copyChangeSet,
  markCleared,
  markTextKnown,
  unchanged,
  type ChangeSet,
} from "../xquery/change-set.js";
import { membersOf, selectMember } from "../xsd/members.js";
import { XSI_NIL, type ElementDeclaration, type ElementMember, type Member } from "../xsd/schema.js";
import { isNil, removeMember } from "./record-values.js";

export function plainRecord(element: ElementNode): PlainValue | undefined {
  return new QueryResult([element]).toValues()[0];
}

type Fields = Readonly<Record<string, unknown>>;

/** Where an object of a list stood, such as the second of `/Visit/0/Cargo`. */
type Positions = ReadonlyMap<unknown, { readonly list: string; readonly index: number }>;

/** A record as a plain value that an override may change. What it leaves alone stays exactly as it came. */
export class EditableRecord {
  readonly value: PlainValue | undefined;
  private readonly positions = new Map<unknown, { list: string; index: number }>();

  constructor(private readonly record: ElementNode) {
    this.notePositions((this.value = plainRecord(record)), "");
  }

  /** The record with what differs in `edited`. */
  with(edited: unknown, declaration: ElementDeclaration): ElementNode {
    const original = plainRecord(this.record);
    if (isDeepStrictEqual(original, edited)) return this.record;
    if (!isPlainObject(edited) || !isPlainObject(original))
      throw new DataspaceError(
        "XPTY0004",
        `The override must leave an object as the new ${declaration.name.local}.`,
      );
    const given = changeSetOf(this.record);
    const copy = given ? copyChangeSet(given) : unchanged(this.record);
    const changes = { ...copy, origins: new Map(copy.origins) };
    new RecordEditor(changes, this.positions).edit(changes.after, declaration, original, edited, "");
    const typed = copyChangeSet(changes, declaration);
    return given ? changedElement(typed) : typed.after;
  }

  private notePositions(value: PlainValue | undefined, path: string): void {
    if (typeof value !== "object" || value === null) return;
    for (const [key, inner] of Object.entries(value)) {
      if (Array.isArray(value) && isPlainObject(inner))
        this.positions.set(inner, { list: path, index: Number(key) });
      this.notePositions(inner, `${path}/${key}`);
    }
  }
}

/** Carries the differences between two plain values over to the new state of a change. */
class RecordEditor {
  constructor(
    private readonly changes: ChangeSet & { readonly origins: Map<ElementNode, ElementNode> },
    private readonly positions: Positions,
  ) {}

  edit(element: ElementNode, declaration: ElementDeclaration, was: Fields, now: Fields, path: string): void {
    const build = (key: string, value: unknown): ElementNode =>
      plainToElement({ [key]: value }, declaration, textOf);
    for (const key of new Set([...Object.keys(was), ...Object.keys(now)])) {
      const [old, value, below] = [was[key], now[key], `${path}/${key}`];
      if (isDeepStrictEqual(old, value)) continue;
      const member = membersOf(declaration.type).find((each) => keyOf(each) === key);
      // Building a member that the type lacks gives the error for that.
      if (!member) {
        if (value !== undefined) build(key, value);
      } else if (member.kind === "element" && member.many && Array.isArray(old) && Array.isArray(value))
        this.editList(element, member, { olds: old, items: value, path: below }, (item) =>
          build(key, [item]),
        );
      else if (member.kind === "element" && isPlainObject(old) && isPlainObject(value))
        this.edit(selectMember(element, member)[0] as ElementNode, member.element, old, value, below);
      else {
        replace(element, member, build(key, value), value, this.changes.partial);
        if (this.changes.partial && member.kind === "element") this.keepUnknown(element, member, value);
      }
    }
  }

  /** A partial change that drops a list says nothing of it, and one that adds a single record may mean an old row. */
  private keepUnknown(element: ElementNode, member: ElementMember, value: unknown): void {
    const { before, after, origins } = this.changes;
    const origin = element === after ? before : origins.get(element);
    if (origin && member.many && value === undefined) removeMember(origin, member);
    if (!origin || member.many || !isPlainObject(value)) return;
    if (selectMember(origin, member).length === 0) appendChild(origin, blankRecord(member.name));
    const added = selectMember(element, member)[0] as ElementNode;
    markTextKnown(added, "#text" in value);
    origins.set(added, selectMember(origin, member)[0] as ElementNode);
  }

  /** An item stays the same row if it is the same object or an equal one, or has taken the place of one. */
  private editList(
    parent: ElementNode,
    member: ElementMember,
    {
      olds,
      items,
      path,
    }: { readonly olds: readonly unknown[]; readonly items: readonly unknown[]; readonly path: string },
    build: (item: unknown) => ElementNode,
  ): void {
    const elements = selectMember(parent, member) as ElementNode[];
    const free = new Set(olds.keys());
    const take = (index: number | undefined): number | undefined =>
      index !== undefined && free.delete(index) ? index : undefined;
    const origins = items
      .map((item) => this.positions.get(item))
      .map((position) => (position?.list === path ? take(position.index) : undefined))
      .map(
        (origin, at) => origin ?? take([...free].find((index) => isDeepStrictEqual(olds[index], items[at]))),
      )
      .map((origin, at) => origin ?? (items.length === olds.length ? take(at) : undefined));
    removeMember(parent, member);
    items.forEach((item, at) => {
      const index = origins[at] ?? -1;
      const [element, old] = [elements[index], olds[index]];
      if (element && isPlainObject(old) && isPlainObject(item)) {
        this.edit(element, member.element, old, item, `${path}/${index}`);
        appendChild(parent, element);
      } else moveMember(build(item), parent, member);
    });
  }
}

function replace(
  element: ElementNode,
  member: Member,
  from: ElementNode,
  value: unknown,
  partial: boolean,
): void {
  removeMember(element, member);
  moveMember(from, element, member);
  if (member.kind === "text") markTextKnown(element, !partial || value !== undefined);
  if (member.kind === "attribute") markCleared(element, member.name, value === null && partial);
  // In a partial record a field that is left out is kept, so null has to be said.
  if (member.kind === "element" && value === null && partial && !selectMember(element, member).some(isNil)) {
    const nil = createElement(member.name);
    appendAttribute(nil, createAttribute(XSI_NIL, "true"));
    appendChild(element, nil);
  }
}

function moveMember(from: ElementNode, to: ElementNode, member: Member): void {
  for (const node of member.kind === "text" ? from.children : selectMember(from, member)) {
    if (node.kind === "attribute") appendAttribute(to, node);
    else if (node.kind !== "document") appendChild(to, node);
  }
}
