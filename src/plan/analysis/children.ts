import { sameName, type QName } from "../../xml/qname.js";
import { attributeMember, elementMember } from "../../xsd/members.js";
import type { Member } from "../../xsd/schema.js";
import { present } from "../algebra/conditions.js";
import type { Range, RangeId, Relation, ElementValue, RowValue, Value } from "../algebra/nodes.js";
import { boundBy } from "../algebra/ranges.js";
import { columnTerm, join, undeterminedRanges, UNIT, withoutSlices } from "../algebra/relations.js";
import { EMPTY, isNodeValue, everyLeaf, mapLeaves, scalar, sequence, when } from "../algebra/values.js";
import { possibleNames } from "./possible-names.js";

/** An XPath step such as `NAME` or `@id`. Without a name it is `*` or `@*`. */
export interface NameStep {
  readonly kind: "element" | "attribute";
  readonly name: QName | undefined;
}

function columnElements({ range, table }: RowValue, name: QName | undefined): Value[] {
  return table.columns
    .filter(({ member }) => !name || sameName(member.name, name))
    .map((column) => {
      const term = columnTerm(range, column);
      const { name, element: declaration } = column.member;
      const content = [scalar(term)];
      const element: Value = {
        kind: "element",
        name,
        namespaces: undefined,
        content,
        declaration,
        identity: [range],
        extracted: true,
      };
      return when(present(term), element);
    });
}

/** A row as the constructor that would build it. */
export function asElement(node: RowValue | ElementValue): ElementValue {
  if (node.kind === "element") return node;
  const declaration = node.table.element;
  const content = columnElements(node, undefined);
  return {
    kind: "element",
    name: declaration.name,
    namespaces: undefined,
    content,
    declaration,
    identity: [node.range],
    extracted: false,
  };
}

/** Whether a leaf of an element's content may give a node that the step selects. */
export function mayMatch(leaf: Value, step: NameStep): boolean {
  if (leaf.kind === "element") return matches(leaf.kind, leaf.name, step);
  return possibleNames(leaf)?.some((possible) => matches(possible.kind, possible.name, step)) ?? true;
}

function matches(kind: NameStep["kind"], name: QName, step: NameStep): boolean {
  return kind === step.kind && (!step.name || sameName(name, step.name));
}

/** The element without the content that cannot matter to the step, so that nothing is read for it. */
export function prunedFor(parent: ElementValue, step: NameStep): ElementValue {
  const matching = parent.content.filter((part) => !everyLeaf(part, (leaf) => !mayMatch(leaf, step)));
  return {
    ...parent,
    content: matching.map((part) => mapLeaves(part, (leaf) => (mayMatch(leaf, step) ? leaf : EMPTY))),
  };
}

/**
 * Takes a path into a constructor: `<A><B/><C/></A>/B` is `<B/>`. Undefined when the children show only at run time.
 */
export function stepInto(parent: Value, step: NameStep): Value | undefined {
  if (parent.kind === "row")
    return step.kind === "element" ? sequence(columnElements(parent, step.name)) : EMPTY;
  if (parent.kind !== "element") return isNodeValue(parent) ? EMPTY : undefined;

  const content = sequence(prunedFor(parent, step).content);
  if (!everyLeaf(content, isNodeValue)) return undefined;
  return mapLeaves(content, (leaf, loops) => {
    if (leaf.kind === "attribute") {
      const member = parent.declaration && attributeMember(parent.declaration.type, leaf.name);
      return member ? { ...leaf, declared: member.type } : leaf;
    }
    if (leaf.kind !== "row" && leaf.kind !== "element") return EMPTY;
    const child = asElement(leaf);
    const member = parent.declaration && elementMember(parent.declaration.type, child.name);
    const identity = [...(parent.identity ?? []), ...boundBy(loops.flatMap(({ from }) => from))];
    return { ...child, declaration: member?.element ?? child.declaration, identity, extracted: true };
  });
}

/** The children or attribute of each item that a member of its schema names. */
export function memberOf(value: Value, member: Member): Value {
  if (member.kind === "text") return value;
  return mapLeaves(value, (parent) => {
    if (member.kind === "wildcard") return { kind: "members", parent, member };
    const known = stepInto(parent, member);
    return (
      known ?? {
        kind: "members",
        parent: parent.kind === "element" ? prunedFor(parent, member) : parent,
        member,
      }
    );
  });
}

/**
 * Whether the items are distinct nodes in document order. A path from them then needs no sorting or removal of
 * duplicates, and is a plain loop.
 */
export function areDistinctNodes(value: Value): boolean {
  return everyLeaf(value, (leaf, loops) => {
    const identity =
      leaf.kind === "row" && !leaf.mayRepeat
        ? [leaf.range]
        : leaf.kind === "element"
          ? leaf.identity
          : undefined;
    if (!identity) return false;
    const varying = loops.flatMap(({ from }) => from.flatMap((range) => varyingRanges(range, identity)));
    return varying.every((id) => identity.includes(id)) || (leaf.kind === "row" && decidesTuple(leaf, loops));
  });
}

/** Whether a row can be on only one tuple of the loops, as an order is among its customer's orders. */
function decidesTuple({ range, table }: RowValue, loops: readonly Relation[]): boolean {
  const key = table.key.map((column) => columnTerm(range, column));
  return undeterminedRanges(withoutSlices(loops.reduce(join, UNIT)), key).length === 0;
}

/** A node that is made from one branch of a union is there only on that branch's tuples. */
function varyingRanges(range: Range, identity: readonly RangeId[]): RangeId[] {
  const inside = ({ from }: Relation): RangeId[] => from.flatMap((inner) => varyingRanges(inner, identity));
  if (range.kind === "slice") return inside(range.relation);
  const branches = range.kind === "union" ? range.branches : [];
  const [only, another] =
    branches.length > 1
      ? branches.filter((branch) => inside(branch).some((id) => identity.includes(id)))
      : branches;
  return only && !another ? inside(only) : [range.id];
}

/** Marks items that may repeat or be out of document order, as in `($b, $a, $b)`, for `areDistinctNodes`. */
export function withoutIdentity(value: Value): Value {
  return mapLeaves(value, (leaf) => {
    if (leaf.kind === "row") return { ...leaf, mayRepeat: true };
    return leaf.kind === "element" ? { ...leaf, identity: undefined } : leaf;
  });
}
