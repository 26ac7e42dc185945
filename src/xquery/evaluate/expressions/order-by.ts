import { isNotANumber, type Atomic } from "../../../xsd/atomic.js";
import { typeName } from "../../../xsd/builtin-types.js";
import { haveOrder, orderAtomics, tryCompare } from "../../../xsd/compare.js";
import type { MaybePromise } from "../../item.js";
import type { OrderByClause, OrderKey } from "../../syntax/ast.js";
import type { Compiler } from "../compiler.js";
import { andThen, nth } from "../control.js";
import type { Frame, Scope } from "../frame.js";
import { compileTupleKeys, type KeyedTuple } from "./tuple-keys.js";

/** NaN sorts between the empty sequence and all other values. */
function distanceFromEmpty(value: Atomic | undefined): number {
  if (!value) return 0;
  return isNotANumber(value) ? 1 : 2;
}

function compareKeys(a: Atomic | undefined, b: Atomic | undefined, key: OrderKey): number {
  const gap = distanceFromEmpty(a) - distanceFromEmpty(b);
  const order = gap === 0 && a && b ? orderAtomics(a, b) : key.emptyGreatest ? -gap : gap;
  return key.descending ? -order : order;
}

function checkOrdered(rows: readonly KeyedTuple[], column: number, key: OrderKey, compiler: Compiler): void {
  let first: Atomic | undefined;
  for (const { keys } of rows) {
    const value = keys[column];
    if (first && value && (tryCompare(first, value) === undefined || !haveOrder(first, value))) {
      const types = `${typeName(first.type)} and ${typeName(value.type)}`;
      throw compiler.error(key, "XPTY0004", `"order by" cannot order values of ${types}.`);
    }
    first ??= value;
  }
}

export function compileOrderBy(
  clause: OrderByClause,
  scope: Scope,
  compiler: Compiler,
): (tuples: readonly Frame[], start: Frame) => MaybePromise<readonly Frame[]> {
  const withKeys = compileTupleKeys(clause.keys, 'A key of "order by"', scope, compiler);
  return (tuples, { run }) =>
    andThen(withKeys(tuples, run), (rows) => {
      clause.keys.forEach((key, column) => checkOrdered(rows, column, key, compiler));
      rows.sort((a, b) => {
        run.spend(1);
        let order = 0;
        for (let column = 0; order === 0 && column < clause.keys.length; column++) {
          order = compareKeys(a.keys[column], b.keys[column], nth(clause.keys, column));
        }
        return order;
      });
      return rows.map((row) => row.tuple);
    });
}
