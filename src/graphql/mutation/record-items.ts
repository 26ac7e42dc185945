import { required } from "../../common/errors.js";
import { badInput } from "../../plan/filter/operands.js";
import { isNil, removeMember } from "../../update/record-values.js";
import {
  appendAttribute,
  appendChild,
  createAttribute,
  createElement,
  stringValue,
  type ElementNode,
} from "../../xml/node.js";
import {
  blankRecord,
  changedElement,
  copyChangeSet,
  markCleared,
  markTextKnown,
  unchanged,
} from "../../xquery/change-set.js";
import type { Sequence } from "../../xquery/item.js";
import { annotate } from "../../xsd/annotate.js";
import { membersOf, selectMember } from "../../xsd/members.js";
import { XSI_NIL, type ElementDeclaration, type ElementMember, type Member } from "../../xsd/schema.js";
import { addMember, argumentItems } from "../compile/argument-items.js";
import { isGiven, type InputObject } from "../compile/inputs.js";
import type { Shape, MutationArgument, RecordInput, RecordsArgument } from "../schema/api.js";
import { withoutFacets } from "../schema/leaves.js";

/** From a mutation's arguments to the elements and changed elements that its procedure takes. */
export function mutationItems(argument: MutationArgument, args: InputObject, field: string): Sequence {
  const { parameter } = argument;
  if (argument.kind === "plain")
    return argumentItems(parameter, args[parameter.name], `${field}(${parameter.name})`);
  return (args[argument.name] as InputObject[]).map((value, index) =>
    recordItem(argument, value, `${field}(${argument.name})[${index}]`),
  );
}

/** A new record, or a changed one as it will be. */
export function recordItem(
  { kind, parameter, input }: RecordsArgument,
  value: InputObject,
  label: string,
): ElementNode {
  const declaration = required(parameter.element, "element declaration");
  if (kind === "create") return annotate(newRecord(declaration, input, value, label), declaration);
  const builder = new ChangeBuilder();
  const [before, after] = builder.change(declaration, input, value, label);
  return changedElement(
    copyChangeSet({ before, after, origins: builder.origins, partial: true }, declaration),
  );
}

/** The client's name for each member that the arguments can hold, for errors. */
export function fieldNames(all: readonly MutationArgument[]): (member: Member) => string | undefined {
  const names = new Map<Member, string>();
  const inputs = new Set(all.flatMap((argument) => (argument.kind === "plain" ? [] : [argument.input])));
  for (const { fields } of inputs) {
    for (const { member, property, nested } of fields) {
      names.set(member, property.name);
      if (nested) inputs.add(nested);
    }
  }
  return (member) => names.get(member);
}

function emptyRecord({ name, type }: ElementDeclaration): ElementNode {
  return membersOf(type).some(({ kind }) => kind === "text") ? blankRecord(name) : createElement(name);
}

function childRecord(parent: ElementNode, member: ElementMember): ElementNode {
  const [known] = selectMember(parent, member);
  if (known?.kind === "element") return known;
  const child = emptyRecord(member.element);
  appendChild(parent, child);
  return child;
}

function givenFields(
  { fields }: RecordInput,
  value: unknown,
): (Pick<RecordInput["fields"][number], "property" | "member" | "nested"> & { given: unknown })[] {
  if (!isGiven(value)) return [];
  const object = value as InputObject;
  return fields
    .filter(({ property }) => Object.hasOwn(object, property.name) && object[property.name] !== undefined)
    .map(({ property, member, nested }) => ({ property, member, nested, given: object[property.name] }));
}

/** Replaces what the element has for the member. */
function put(element: ElementNode, member: Member, shape: Shape, value: unknown, label: string): void {
  removeMember(element, member);
  if (member.kind === "text") markTextKnown(element, true);
  if (member.kind === "attribute") markCleared(element, member.name, value === null);
  if (value !== null) {
    for (const item of member.many ? (value as unknown[]) : [value])
      addMember(element, member, shape, item, label);
  } else if (member.kind === "element" && !member.many) {
    const nil = createElement(member.name);
    appendAttribute(nil, createAttribute(XSI_NIL, "true"));
    appendChild(element, nil);
  }
}

function newRecord(
  declaration: ElementDeclaration,
  input: RecordInput,
  value: unknown,
  label: string,
): ElementNode {
  const element = emptyRecord(declaration);
  for (const { property, member, nested, given } of givenFields(input, value)) {
    const where = `${label}.${property.name}`;
    if (!nested || member.kind !== "element") put(element, member, property.shape, given, where);
    else if (given !== null) {
      const items = member.many ? (given as unknown[]) : [given];
      items.forEach((item, index) =>
        appendChild(
          element,
          newRecord(member.element, nested, item, member.many ? `${where}[${index}]` : where),
        ),
      );
    }
  }
  return element;
}

/** Old values need not meet today's facets. */
function putOld(element: ElementNode, input: RecordInput, value: unknown, label: string): void {
  for (const { property, member, nested, given } of givenFields(input, value)) {
    const where = `${label}.${property.name}`;
    if (nested && member.kind === "element" && given !== null)
      putOld(childRecord(element, member), nested, given, where);
    else put(element, member, withoutFacets(property.shape), given, where);
  }
}

class ChangeBuilder {
  readonly origins = new Map<ElementNode, ElementNode>();

  change(
    declaration: ElementDeclaration,
    input: RecordInput,
    { key, expect, set }: InputObject,
    label: string,
  ): [ElementNode, ElementNode] {
    const read = emptyRecord(declaration);
    putOld(read, input, expect, `${label}.expect`);
    for (const { name, path, leaf } of input.key) {
      const parent = path
        .slice(0, -1)
        .reduce((element, member) => childRecord(element, member as ElementMember), read);
      const member = required(path.at(-1), "key field");
      const texts = (): string[] =>
        selectMember(parent, member)
          .map(stringValue)
          .filter((text) => text !== "");
      const [expected] = texts();
      put(parent, member, withoutFacets(leaf), (key as InputObject)[name], `${label}.key.${name}`);
      if (expected !== undefined && expected !== texts()[0])
        throw badInput(`${label}: key and expect give different values for ${name}.`);
    }
    const { before, after, origins } = unchanged(read);
    for (const [now, was] of origins) this.origins.set(now, was);
    this.set(before, after, input, set, `${label}.set`);
    return [before, after];
  }

  private set(
    before: ElementNode,
    after: ElementNode,
    input: RecordInput,
    value: unknown,
    label: string,
  ): void {
    for (const { property, member, nested, given } of givenFields(input, value)) {
      const where = `${label}.${property.name}`;
      if (!nested || member.kind !== "element" || (given === null && !member.many))
        put(after, member, property.shape, given, where);
      else if (member.many) this.changeList(before, after, member.element, nested, given, where);
      else {
        const was = childRecord(before, member);
        if (isNil(was)) {
          removeMember(after, member);
          appendChild(after, emptyRecord(member.element));
        }
        const now = childRecord(after, member);
        if (!isNil(was)) this.origins.set(now, was);
        this.set(was, now, nested, given, where);
      }
    }
  }

  private changeList(
    before: ElementNode,
    after: ElementNode,
    declaration: ElementDeclaration,
    input: RecordInput,
    value: unknown,
    label: string,
  ): void {
    if (!isGiven(value)) throw badInput(`${label}: A list cannot be null. Name its items under delete.`);
    for (const part of ["create", "update", "delete"]) {
      (((value as InputObject)[part] ?? []) as InputObject[]).forEach((item, index) => {
        const where = `${label}.${part}[${index}]`;
        if (part === "create") return appendChild(after, newRecord(declaration, input, item, where));
        const [was, now] = this.change(declaration, input, item, where);
        appendChild(before, was);
        if (part === "update") appendChild(after, now);
      });
    }
  }
}
