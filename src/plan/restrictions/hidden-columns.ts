import type { Model } from "../../dataspace/model/model.js";
import type { Column } from "../../dataspace/model/table.js";
import { mapLeaves } from "../algebra/values.js";
import { forEachNode } from "../algebra/walk.js";
import { ViewAnalyser } from "../analysis/view-analyser.js";
import { memberOf } from "../analysis/children.js";
import { placeholders } from "../analysis/placeholders.js";
import type { Restrictions } from "./restrictions.js";

const columnsByRestrictions = new WeakMap<Restrictions, ReadonlySet<Column>>();

/** Every column that goes into some hidden member. A cursor must hold none of them. */
export function hiddenColumns(model: Model, restrictions: Restrictions): ReadonlySet<Column> {
  const known = columnsByRestrictions.get(restrictions);
  if (known) return known;
  const columns = new Set<Column>();
  for (const read of model.services.flatMap(({ functions }) => functions)) {
    const hidden = restrictions.resultOf(read)?.hidden ?? [];
    if (hidden.length === 0 || read.hasSideEffects) continue;
    const result = new ViewAnalyser(model, { inline: true, speculative: false }).call(
      read,
      placeholders(read),
    );
    for (const { path } of hidden) {
      // The leaves alone: the loops and conditions around them belong to the record.
      mapLeaves(path.reduce(memberOf, result), (leaf) => {
        forEachNode(leaf, (node) => {
          if (node.kind === "column") columns.add(node.column);
          if (node.kind === "row") for (const column of node.table.columns) columns.add(column);
        });
        return leaf;
      });
    }
  }
  columnsByRestrictions.set(restrictions, columns);
  return columns;
}
