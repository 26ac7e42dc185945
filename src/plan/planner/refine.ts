import type { ElementMember } from "../../xsd/schema.js";
import type { Value } from "../algebra/nodes.js";
import { each, everyLeaf, mapLeaves } from "../algebra/values.js";
import type { Analyser } from "../analysis/analyser.js";
import { asElement, mayMatch, memberOf } from "../analysis/children.js";
import { possibleNames } from "../analysis/possible-names.js";
import type { Refinement } from "../selection.js";
import { applyCriteria } from "./criteria.js";

/** The item with a refinement applied to the lists inside it, for clients that take whole elements. */
export function refineInside(analyser: Analyser, item: Value, refinement: Refinement | undefined): Value {
  if (!refinement || refinement.members.size === 0) return item;
  return mapLeaves(item, (original) => {
    let result = original;
    for (const [member, inner] of refinement.members) {
      if (member.kind !== "element") continue;
      const kept = applyCriteria(analyser, memberOf(original, member), { kind: "member", member }, {}, inner);
      result = replaceMember(result, member, each(kept.relation, refineInside(analyser, kept.item, inner)));
    }
    return result;
  });
}

/**
 * Puts `children` in place of the member's. If the constructor builds those apart from its other content, they are
 * swapped now and never read. Otherwise the element is built whole, and changed in memory.
 */
function replaceMember(parent: Value, member: ElementMember, children: Value): Value {
  if (parent.kind === "row" || parent.kind === "element") {
    const element = asElement(parent);
    const holding = element.content.filter((part) => !everyLeaf(part, (leaf) => !mayMatch(leaf, member)));
    const holdsNothingElse = (leaf: Value): boolean =>
      mayMatch(leaf, member) && possibleNames(leaf)?.length === 1;
    if (holding.every((part) => everyLeaf(part, holdsNothingElse))) {
      const content = element.content.flatMap((part) =>
        part === holding[0] ? [children] : holding.includes(part) ? [] : [part],
      );
      return { ...element, content };
    }
  }
  return { kind: "replaced", parent, member, children };
}
