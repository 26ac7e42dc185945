import { equalityKey } from "../../../xsd/compare.js";
import type { MaybePromise } from "../../item.js";
import type { GroupClause } from "../../syntax/ast.js";
import type { Compiler } from "../compiler.js";
import { andThen, flatMapEach, mapEach, nth } from "../control.js";
import { bind, declare, EMPTY, type Frame, type Scope } from "../frame.js";
import { compileTupleKeys, type KeyedTuple } from "./tuple-keys.js";

interface Grouping {
  /** The variables from outside the FLWOR, then the partitions, then the named keys. */
  readonly scope: Scope;
  apply(tuples: readonly Frame[], start: Frame): MaybePromise<readonly Frame[]>;
}

/** In order of first appearance. An empty key is a value of its own. */
function partition(rows: readonly KeyedTuple[]): KeyedTuple[][] {
  const groups = new Map<string, KeyedTuple[]>();
  for (const row of rows) {
    const identity = JSON.stringify(row.keys.map((key) => key && equalityKey(key)));
    const members = groups.get(identity);
    if (members) members.push(row);
    else groups.set(identity, [row]);
  }
  return [...groups.values()];
}

export function compileGroup(clause: GroupClause, scope: Scope, outer: Scope, compiler: Compiler): Grouping {
  const withKeys = compileTupleKeys(clause.keys, 'A key of "group"', scope, compiler);
  const partitions = clause.partitions.map(({ value }) => compiler.compile(value, scope));

  const tupleFor = (members: readonly KeyedTuple[], start: Frame): MaybePromise<Frame> => {
    const { run } = start;
    const collected = mapEach(partitions.length, run, false, (which) =>
      flatMapEach(members.length, run, false, (index) => nth(partitions, which)(nth(members, index).tuple)),
    );
    const keys = nth(members, 0)
      .keys.filter((_, column) => nth(clause.keys, column).name)
      .map((key) => (key ? [key] : EMPTY));
    return andThen(collected, (values) => [...values, ...keys].reduce(bind, start));
  };

  return {
    scope: declare(outer, ...[...clause.partitions, ...clause.keys].map(({ name }) => name)),
    apply: (tuples, start) =>
      andThen(withKeys(tuples, start.run), (rows) => {
        const groups = partition(rows);
        return mapEach(groups.length, start.run, false, (index) => tupleFor(nth(groups, index), start));
      }),
  };
}
