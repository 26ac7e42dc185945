import type { Family } from "../../../dataspace/config/settings/decline.js";
import type { Condition } from "../../../plan/algebra/nodes.js";
import type { Capabilities } from "../../../plan/statement.js";
import { asBound } from "./bound-term.js";
import { isDeclined } from "./declined.js";
import type { Inexact } from "./dialect.js";

/** Columns of different types may have no `=` between them, whereas a bound value is written to suit its column. */
function isLookUp(condition: Condition): boolean {
  if (condition.kind === "in") return true;
  const isEquality =
    condition.kind === "same" || (condition.kind === "compare" && condition.operator === "eq");
  return isEquality && [condition.left, condition.right].some(asBound);
}

/** Leaves those comparisons to memory, except for those of texts under `collation: database`. */
export function distrusting(
  capabilities: Capabilities,
  inexact: Inexact,
  trustsCollations: boolean,
): Capabilities {
  const doubted = (families: readonly Family[]): Family[] =>
    families.filter((family) => family !== "text" || !trustsCollations);
  const declines = [
    ...doubted(inexact.equality).map((family) => `${family}Equality` as const),
    ...doubted(inexact.order).map((family) => `${family}Order` as const),
  ];
  const supports: Capabilities["supports"] = (node) =>
    isDeclined(node, declines) ? "never" : capabilities.supports(node);
  return {
    ...capabilities,
    supports,
    narrowsBy: (condition) => (isLookUp(condition) ? capabilities.supports(condition) : supports(condition)),
  };
}
