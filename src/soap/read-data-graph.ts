import { DataspaceError } from "../common/errors.js";
import { checkMembers } from "../update/record-values.js";
import {
  appendAttribute,
  appendChild,
  appendText,
  createElement,
  stringValue,
  type ElementNode,
  type ParentNode,
} from "../xml/node.js";
import { sameName } from "../xml/qname.js";
import { attributeValue, childElements, copyNode } from "../xml/tree.js";
import { changedElement, copyChangeSet, hasTextProperty, TEXT_PROPERTY } from "../xquery/change-set.js";
import { derivesFrom, XS } from "../xsd/builtin-types.js";
import { elementMember, membersOf, memberType, selectMember, simpleTypeOf } from "../xsd/members.js";
import { XSI_NAMESPACE, XSI_NIL, type ElementDeclaration, type SchemaType } from "../xsd/schema.js";
import { SDO_NAMESPACE } from "../xml/soap-namespaces.js";

const GRAPH_PARTS = ["models", "xsd", "changeSummary"];

/** An SDO data graph holds a record's new state, and a summary of the old. Gives the changed element. */
export function readDataGraph(graph: ElementNode, declaration: ElementDeclaration): ElementNode {
  const [after, another] = childElements(graph).filter(({ name }) => !GRAPH_PARTS.includes(name.local));
  if (!after || another || !sameName(after.name, declaration.name)) {
    refuse(
      `Expected a data graph that holds one ${declaration.name.local} in the namespace "${declaration.name.uri}".`,
    );
  }
  checkMembers(after, declaration.type);
  const summary = new ChangeSummary(graph, after, declaration.type);
  const before = summary.oldState(after, declaration.type);
  checkMembers(before, declaration.type);
  return changedElement(
    copyChangeSet({ before, after, origins: summary.origins, partial: false }, declaration),
  );
}

function refuse(message: string): never {
  throw new DataspaceError("BAD_USER_INPUT", message);
}

function sdoAttribute(element: ElementNode, name: string): string | undefined {
  return attributeValue(element, name, SDO_NAMESPACE) ?? attributeValue(element, name, "commonj.sdo/xml");
}

const words = (text: string | undefined): string[] => text?.match(/\S+/g) ?? [];
const localName = (name: string): string => name.replace(/^.*:/, "");

const namesBelow = (element: ElementNode): string[] =>
  childElements(element).flatMap((child) => [child.name.local, ...namesBelow(child)]);

/** The old text, where an entry gives it as a property: unset, in an attribute or in a child. */
function textProperty(entry: ElementNode, unset: ReadonlySet<string>): string | undefined {
  if (unset.has(TEXT_PROPERTY)) return "";
  const [child] = childElements(entry, TEXT_PROPERTY);
  return child ? stringValue(child) : attributeValue(entry, TEXT_PROPERTY);
}

class ChangeSummary {
  readonly origins = new Map<ElementNode, ElementNode>();
  /** By the object in the new tree that each describes. */
  private readonly entries = new Map<ElementNode, ElementNode>();
  private readonly created = new Set<ElementNode>();
  private readonly children = new Map<ElementNode, Map<string, ElementNode[]>>();

  constructor(
    private readonly graph: ElementNode,
    private readonly root: ElementNode,
    private readonly type: SchemaType,
  ) {
    const [summary] = childElements(graph, "changeSummary");
    if (!summary) return;
    for (const reference of words(attributeValue(summary, "create")))
      this.created.add(this.resolve(reference));
    if (this.created.has(root))
      refuse("The change summary creates the whole record. Use the create operation for that.");
    // What is deleted follows from the old lists, so these only have to name something that an entry holds.
    const held = new Set(childElements(summary).flatMap(namesBelow));
    for (const reference of words(attributeValue(summary, "delete"))) {
      const name = /\/([^/[]+)[^/]*$/.exec(reference)?.[1];
      if (name !== undefined && !held.has(localName(name)))
        refuse(`The deleted object "${reference}" leads to nothing in the change summary.`);
    }
    for (const entry of childElements(summary)) {
      const object = this.resolve(
        sdoAttribute(entry, "ref") ??
          refuse(`The change summary's entry ${entry.name.local} has no sdo:ref.`),
      );
      if (this.entries.has(object))
        refuse(`The change summary has two entries for one ${object.name.local}.`);
      this.entries.set(object, entry);
    }
  }

  oldState(object: ElementNode, type: SchemaType | undefined): ElementNode {
    if (this.origins.has(object)) refuse(`The change summary refers to one ${object.name.local} twice.`);
    const old = createElement(object.name);
    this.origins.set(object, old);
    const entry = this.entries.get(object);
    const unset = new Set(words(entry && sdoAttribute(entry, "unset")).map(localName));
    const hasText = hasTextProperty(object, type);
    const oldText = entry && hasText ? textProperty(entry, unset) : undefined;
    if (hasText) unset.delete(TEXT_PROPERTY);
    const members = type ? membersOf(type) : [];
    const rank = (local: string): number =>
      members.findIndex((member) => "name" in member && member.name.local === local);
    const stranger = type && [...unset].find((local) => rank(local) < 0);
    if (stranger) refuse(`sdo:unset names "${stranger}", which ${object.name.local} does not have.`);
    const typeOf = (child: ElementNode): SchemaType | undefined =>
      type && elementMember(type, child.name)?.element.type;

    const oldAttributes =
      entry?.attributes.filter(
        ({ name }) =>
          !name.uri.startsWith(SDO_NAMESPACE) &&
          (name.uri !== XSI_NAMESPACE || name.local === "nil") &&
          !(hasText && name.local === TEXT_PROPERTY),
      ) ?? [];
    const kept = object.attributes.filter(
      ({ name }) =>
        !unset.has(name.local) &&
        !oldAttributes.some((other) => sameName(other.name, name)) &&
        // An element that had text was not nil.
        !(oldText && sameName(name, XSI_NIL)),
    );
    for (const attribute of [...kept, ...oldAttributes]) appendAttribute(old, { ...attribute });

    if (type ? simpleTypeOf(type) : childElements(object).length === 0) {
      // An entry that lists only attributes says nothing of the text.
      const holdsText = entry && (stringValue(entry) !== "" || oldAttributes.length + unset.size === 0);
      appendText(old, oldText ?? stringValue(holdsText ? entry : object));
      return old;
    }
    const listed = entry ? childElements(entry) : [];
    const replaced = new Set([...unset, ...listed.map(({ name }) => name.local)]);
    for (const child of childElements(object)) {
      if (!replaced.has(child.name.local) && !this.created.has(child))
        appendChild(old, this.oldState(child, typeOf(child)));
    }
    for (const property of listed) {
      const reference = sdoAttribute(property, "ref");
      appendChild(
        old,
        reference === undefined
          ? copyNode(property)
          : this.oldState(this.resolve(reference), typeOf(property)),
      );
    }
    const ordered = childElements(old).toSorted((a, b) => rank(a.name.local) - rank(b.name.local));
    ordered.forEach((child, index) => (old.children[index] = child));
    return old;
  }

  /** `#` and a path, whose first step is the graph's root under any name, or is left out. Or an `xs:ID`. */
  private resolve(reference: string): ElementNode {
    const steps = reference
      .replace(/^#/, "")
      .split("/")
      .filter((step) => step !== "");
    const follow = (path: readonly string[]): ElementNode | undefined =>
      path.reduce<ElementNode | undefined>((parent, step) => {
        const [, name = "", position = "1"] = /^(.*?)(?:\[(\d+)\])?$/.exec(step) ?? [];
        return parent && this.childrenNamed(parent, localName(name))[Number(position) - 1];
      }, this.graph);
    const object = reference.includes("/")
      ? (follow(steps) ?? follow(steps.slice(1)))
      : (this.withId(steps.join(""), this.root, this.type) ?? follow(steps));
    for (let above: ParentNode | undefined = object; object && above; above = above.parent)
      if (above === this.root) return object;
    return refuse(`The change summary's reference "${reference}" leads to nothing in the record.`);
  }

  private withId(id: string, object: ElementNode, type: SchemaType): ElementNode | undefined {
    for (const member of membersOf(type)) {
      const inner = memberType(member);
      for (const node of inner && member.kind !== "text" ? selectMember(object, member) : []) {
        if (inner && derivesFrom(inner, XS.ID) && stringValue(node).trim() === id) return object;
        const found = inner && node.kind === "element" ? this.withId(id, node, inner) : undefined;
        if (found) return found;
      }
    }
    return undefined;
  }

  private childrenNamed(parent: ElementNode, local: string): readonly ElementNode[] {
    let byName = this.children.get(parent);
    if (!byName) this.children.set(parent, (byName = new Map<string, ElementNode[]>()));
    let named = byName.get(local);
    if (!named) byName.set(local, (named = childElements(parent, local)));
    return named;
  }
}
