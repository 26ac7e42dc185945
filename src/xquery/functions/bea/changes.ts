import { DataspaceError } from "../../../common/errors.js";
import {
  appendAttribute,
  appendChild,
  appendText,
  createAttribute,
  createElement,
  stringValue,
  type ElementNode,
} from "../../../xml/node.js";
import { sameName } from "../../../xml/qname.js";
import { childElements, copyNode } from "../../../xml/tree.js";
import { atomicText } from "../../../xsd/lexical.js";
import { membersOf } from "../../../xsd/members.js";
import { XSI_NIL, type AttributeMember, type ElementMember } from "../../../xsd/schema.js";
import { schemaTypeOf } from "../../../xsd/typed-value.js";
import {
  changedElement,
  changeSetOf,
  copyChangeSet,
  hasTextProperty,
  markTextKnown,
  TEXT_PROPERTY,
  unchanged,
  type ChangeSet,
} from "../../change-set.js";
import { bea, unlessEmpty } from "../define.js";
import { ATOMIC, ELEMENT, many, NODE, one, optional, STRING } from "../parameters.js";

/** Each gives a new changed element, and leaves its argument as it is. */
export const CHANGE_FUNCTIONS = [
  ...bea(
    "changed-element",
    [optional(ELEMENT)],
    unlessEmpty((element) => changedElement(unchanged(element))),
  ),
  ...bea(
    "old-value",
    [optional(ELEMENT)],
    unlessEmpty((element) => copyNode(changesOf(element).before)),
  ),
  ...bea(
    "current-value",
    [optional(ELEMENT)],
    unlessEmpty((element) => copyNode(changesOf(element).after)),
  ),
  ...bea("replace-value", [one(ELEMENT), one(STRING), optional(ATOMIC)], (element, path, value) =>
    edit(element, path, (parent, step, { partial }) =>
      setValue(parent, step, value && atomicText(value), partial),
    ),
  ),
  ...bea("delete", [one(ELEMENT), one(STRING)], (element, path) =>
    edit(element, path, (parent, step, { partial }) => {
      const member = memberAt(parent, step);
      const isValue =
        step.isAttribute ||
        meansText(parent, step) ||
        (member?.kind === "element" && member.element.type.kind === "simple" && !member.many);
      if (isValue) setValue(parent, step, undefined, partial);
      else parent.children.splice(parent.children.indexOf(descend(parent, step)), 1);
    }),
  ),
  ...bea("insert-into", [one(ELEMENT), one(STRING), many(NODE)], (element, path, nodes) => {
    const changes = copyChangeSet(changesOf(element));
    const parent = parsePath(path).reduce(descend, changes.after);
    for (const node of nodes) {
      if (node.kind === "element") insertChild(parent, copyNode(node));
      else if (node.kind === "attribute")
        setValue(parent, { text: path, name: node.name.local, isAttribute: true }, node.value, false);
      else
        throw new DataspaceError(
          "XPTY0004",
          "Only elements and attributes can be inserted into a changed element.",
        );
    }
    return changedElement(changes);
  }),
];

function changesOf(element: ElementNode): ChangeSet {
  const changes = changeSetOf(element);
  if (changes) return changes;
  throw new DataspaceError(
    "XPTY0004",
    `Expected a changed element. Pass ${element.name.local} through fn-bea:changed-element first.`,
  );
}

/** `NAME`, `@NAME`, `NAME[2]`, `NAME.1` (counted from 0) or `NAME[FIELD='value']`. */
interface PathStep {
  readonly text: string;
  readonly name: string;
  readonly isAttribute: boolean;
  readonly index?: number | undefined;
  readonly test?: readonly [field: string, value: string] | undefined;
}

const STEP =
  /^(@?)(?:[^:[\]]+:)?([^[\]]+?)(?:\.(\d+)|\[\s*(?:(\d+)|@?([^=\s]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s\]]+)))\s*\])?$/;

function parsePath(path: string): PathStep[] {
  const texts = path.match(/(?:[^/"']|"[^"]*"|'[^']*')+/g) ?? [];
  return texts
    .filter((text) => text !== ".")
    .map((text) => {
      const [, at, name, offset, position, field, ...values] = STEP.exec(text) ?? [];
      if (name === undefined)
        throw new DataspaceError("BAD_PATH", `"${text}" in "${path}" is not a step of a path.`);
      const index =
        offset !== undefined ? Number(offset) : position !== undefined ? Number(position) - 1 : undefined;
      return {
        text,
        name,
        isAttribute: at === "@",
        index,
        test: field === undefined ? undefined : [field, values.join("")],
      };
    });
}

function find(parent: ElementNode, { name, index = 0, test }: PathStep): ElementNode | undefined {
  const holds = (child: ElementNode): boolean =>
    !test ||
    (test[0] === TEXT_PROPERTY &&
      hasTextProperty(child, schemaTypeOf(child)) &&
      stringValue(child) === test[1]) ||
    [...childElements(child), ...child.attributes].some(
      (node) => node.name.local === test[0] && stringValue(node) === test[1],
    );
  return childElements(parent, name).filter(holds)[index];
}

function descend(parent: ElementNode, step: PathStep): ElementNode {
  return find(parent, step) ?? lacks(parent, step);
}

function lacks(parent: ElementNode, step: PathStep): never {
  throw new DataspaceError("BAD_PATH", `${parent.name.local} has no ${step.text}.`);
}

function edit(
  element: ElementNode,
  path: string,
  apply: (parent: ElementNode, last: PathStep, changes: ChangeSet) => void,
): ElementNode {
  const changes = copyChangeSet(changesOf(element));
  const steps = parsePath(path);
  const last = steps.pop();
  if (!last) throw new DataspaceError("BAD_PATH", "The path must lead below the changed element.");
  apply(steps.reduce(descend, changes.after), last, changes);
  return changedElement(changes);
}

function namedMembers(parent: ElementNode): (ElementMember | AttributeMember)[] {
  const type = schemaTypeOf(parent);
  return type ? membersOf(type).filter((member) => "name" in member) : [];
}

/** As in SDO, a bare name may mean an attribute. */
function memberAt(
  parent: ElementNode,
  { name, isAttribute }: PathStep,
): ElementMember | AttributeMember | undefined {
  return namedMembers(parent).find(
    (member) => member.name.local === name && (member.kind === "attribute" || !isAttribute),
  );
}

/** Without a schema, an empty element may just as well be waiting for its first child. */
function meansText(parent: ElementNode, { name, isAttribute, index, test }: PathStep): boolean {
  if (name !== TEXT_PROPERTY || isAttribute || index || test) return false;
  const type = schemaTypeOf(parent);
  return hasTextProperty(parent, type) && (type !== undefined || stringValue(parent).trim() !== "");
}

function setText(element: ElementNode, text: string): void {
  element.children.length = 0;
  const nil = element.attributes.findIndex(({ name }) => sameName(name, XSI_NIL));
  if (nil >= 0) element.attributes.splice(nil, 1);
  markTextKnown(element, true);
  appendText(element, text);
}

function setValue(parent: ElementNode, step: PathStep, text: string | undefined, partial: boolean): void {
  if (meansText(parent, step)) return setText(parent, text ?? "");
  const member = memberAt(parent, step);
  if (!member && parent.type) lacks(parent, step);
  const name = member?.name ?? { uri: "", local: step.name };
  if (step.isAttribute || member?.kind === "attribute") {
    const index = parent.attributes.findIndex((attribute) => sameName(attribute.name, name));
    if (index >= 0) parent.attributes.splice(index, 1);
    if (text !== undefined)
      appendAttribute(
        parent,
        createAttribute(name, text, member?.kind === "attribute" ? member.type : undefined),
      );
    return;
  }

  let target = find(parent, step);
  if (!target && (step.test || step.index)) lacks(parent, step);
  if (!target) insertChild(parent, (target = createElement(name, member?.element.type)));
  if (childElements(target).length > 0)
    throw new DataspaceError("XPTY0004", `${step.text} holds elements, not a value.`);
  setText(target, text ?? "");
  if (text !== undefined) return;
  if (partial) appendAttribute(target, createAttribute(XSI_NIL, "true"));
  else parent.children.splice(parent.children.indexOf(target), 1);
}

/** Where the schema wants it, after any others of its name. */
function insertChild(parent: ElementNode, child: ElementNode): void {
  const members = namedMembers(parent);
  const rank = ({ name }: ElementNode): number => members.findIndex((member) => sameName(member.name, name));
  const next = rank(child) < 0 ? undefined : childElements(parent).find((other) => rank(other) > rank(child));
  if (!next) return appendChild(parent, child);
  child.parent = parent;
  parent.children.splice(parent.children.indexOf(next), 0, child);
}
