import type { Relation } from "../algebra/nodes.js";
import { visibleRanges } from "../algebra/ranges.js";
import { unordered, withoutSlices } from "../algebra/relations.js";
import { forEachNode, someNode, type Node } from "../algebra/walk.js";
import type { Place, RowSource, TableUse } from "./lineage.js";

/** A write has no arguments for the read function, so what depends on them is unknown. */
export function needsArguments(node: Node): boolean {
  return someNode(node, ({ kind }) => kind === "parameter" || kind === "parameterItems");
}

function needsPosition(node: Node): boolean {
  return someNode(node, ({ kind }) => kind === "position");
}

/** Whether tuples are left out for where they stand, as by `[1]` or `fn:subsequence`. */
export function isCut(relation: Relation): boolean {
  return (
    relation.from.flatMap(visibleRanges).some(({ kind }) => kind === "slice") ||
    withoutSlices(relation).where.some(needsPosition)
  );
}

/** The rows that the relation shows, less the conditions and cuts that the read function's arguments decide. */
export function rowSource(whole: Relation, uses: readonly TableUse[], outer: readonly TableUse[]): RowSource {
  const uncut = withoutSlices(whole);
  const where = uncut.where.filter((condition) => !needsArguments(condition) && !needsPosition(condition));
  const relation = unordered(isCut(whole) && !needsArguments(whole) ? whole : { ...uncut, where });
  const outerPlaces = placesIn(relation, outer);
  for (const place of outerPlaces) place.consulted = true;
  return { relation, uses, outerPlaces };
}

/** The columns of these tables that the node reads. */
export function placesIn(root: Node, uses: readonly TableUse[]): Place[] {
  const found = new Set<Place>();
  forEachNode(root, (node) => {
    if (node.kind !== "column" && node.kind !== "row") return;
    for (const place of uses.find(({ range }) => range === node.range)?.places.values() ?? [])
      if (node.kind === "row" || node.column === place.column) found.add(place);
  });
  return [...found];
}
