import type { Range, Relation } from "../algebra/nodes.js";
import type { Guessing } from "../guesses.js";
import { dropKnownExists } from "./drop-known-exists.js";
import { filterIntoGroups } from "./filter-into-groups.js";
import { lookUpToExists } from "./look-up-to-exists.js";

/** Applies the rules that bring conditions to their tables, also inside slices and groups, which get no level. */
export function moveConditions(whole: Relation, guessing: Guessing): Relation {
  const relation = filterIntoGroups(lookUpToExists(dropKnownExists(whole), guessing));
  const inside = (range: Range): Range =>
    "relation" in range ? { ...range, relation: moveConditions(range.relation, guessing) } : range;
  return { ...relation, from: relation.from.map(inside) };
}
