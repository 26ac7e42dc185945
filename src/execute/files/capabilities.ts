import { ORDINAL } from "../../dataspace/model/ordinal.js";
import type { OrderKey } from "../../plan/algebra/nodes.js";
import { freeRanges } from "../../plan/algebra/ranges.js";
import type { Capabilities } from "../../plan/statement.js";

/** Whether rows in the order of the file already have this order, so that no sort is needed. */
export function isFileOrder([first]: readonly OrderKey[]): boolean {
  return !first || (!first.descending && first.term.kind === "column" && first.term.column === ORDINAL);
}

/**
 * What the planner may ask of a file: what can be done while reading it once, such as filters, groups, a sort and a
 * limit. Joins and subqueries are refused, so a statement reads only one table.
 */
export const ONE_PASS: Capabilities = {
  lateral: false,
  supports(node) {
    switch (node.kind) {
      case "slice":
      case "exists":
      case "aggregate":
        return "never";
      case "groups": {
        const { from, order } = node.relation;
        return from.length === 1 && from[0]?.kind === "table" && isFileOrder(order) ? "always" : "never";
      }
      default:
        return freeRanges(node).size > 1 ? "never" : "always";
    }
  },
};
