import type { Table } from "../../dataspace/model/table.js";
import { resolveFunction, type Library, type LinkedModule } from "../../xquery/library.js";
import type { Expr } from "../../xquery/syntax/ast.js";
import type { Value } from "../algebra/nodes.js";
import { everyLeaf, isStatic, sequence } from "../algebra/values.js";
import type { Analyser } from "./analyser.js";
import { withoutIdentity } from "./children.js";
import type { Scope } from "./scope.js";

/** How many calls deep to look for constructors. */
const MAX_CALLS = 8;

/**
 * Reads `(A, B)`. A part's nodes may be in another part too, unless it constructs them, or they are the rows of
 * tables that no other part gives. A path from the sequence then has no duplicates to remove.
 */
export function analyseSequence(analyser: Analyser, items: readonly Expr[], scope: Scope): Value {
  const values = items.map((item) => analyser.expression(item, scope));
  const partsByTable = new Map<Table, Set<number>>();
  values.forEach((value, index) =>
    everyLeaf(value, (leaf) => {
      if (leaf.kind === "row") partsByTable.set(leaf.table, new Set(partsByTable.get(leaf.table)).add(index));
      return true;
    }),
  );
  const isKnown = values.every(isStatic);
  const hasOwnRows = (leaf: Value): boolean =>
    isKnown && leaf.kind === "row" && partsByTable.get(leaf.table)?.size === 1;
  return sequence(
    values.map((value, index) => {
      const item = items[index];
      const isApart =
        everyLeaf(value, hasOwnRows) || (item && constructs(analyser.library, scope.module, item, MAX_CALLS));
      return isApart ? value : withoutIdentity(value);
    }),
  );
}

/** Whether all that the expression gives are elements that it has just made. */
function constructs(library: Library, module: LinkedModule, expr: Expr, calls: number): boolean {
  const inner = (part: Expr): boolean => constructs(library, module, part, calls);
  switch (expr.kind) {
    case "element":
      return true;
    case "flwor":
      return inner(expr.result);
    case "if":
      return inner(expr.whenTrue) && inner(expr.whenFalse);
    case "sequence":
      return expr.items.every(inner);
    case "call": {
      const callee = calls > 0 ? resolveFunction(library, module, expr.name, expr.args.length) : undefined;
      const body = callee?.declaration.body;
      if (!callee || !body || body.kind === "block") return false;
      return constructs(library, callee.module, body, calls - 1);
    }
    default:
      return false;
  }
}
