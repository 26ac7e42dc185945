import { DataspaceError } from "../../common/errors.js";
import type { Condition, Term } from "../../plan/algebra/nodes.js";
import { freeRanges } from "../../plan/algebra/ranges.js";
import { someNode } from "../../plan/algebra/walk.js";
import type { Row } from "../../plan/row.js";
import { equalityText } from "../memory/atomics.js";
import { compileTerm } from "../memory/compile.js";
import type { Runtime } from "../runtime.js";
import type { Lower } from "./lowering.js";

const NONE: readonly never[] = [];

/**
 * Gives a function that finds the keys which a row may match. For `CUSTOMER_ID = ?` with 1,000 keys, a row looks up
 * its id in a hash table instead of trying each key. Only equalities are used, so the caller still tests `where`.
 */
export function keyMatcher<Key extends { readonly runtime: Runtime }>(
  where: readonly Condition[],
  keys: readonly Key[],
  lower: Lower,
): (row: Row) => readonly Key[] {
  const pairs = where.flatMap(equatedSides);
  const [first, second] = keys;
  if (pairs.length === 0 || !first || !second) return () => keys;

  const hasher = (terms: readonly Term[]): ((row: Row, runtime: Runtime) => string) => {
    const parts = terms.map((term) => ({ read: compileTerm(lower(term)), type: term.type }));
    return (row, runtime) =>
      parts
        .map(({ read, type }) => {
          const text = read(row, runtime);
          return text === null ? "" : equalityText(text, type);
        })
        .join("\0");
  };
  const [hashRow, hashKey] = [hasher(pairs.map(([own]) => own)), hasher(pairs.map(([, bound]) => bound))];
  const buckets = new Map<string, Key[]>();
  for (const key of keys) {
    const hash = hashKey([], key.runtime);
    if (!buckets.get(hash)?.push(key)) buckets.set(hash, [key]);
  }
  return (row) => {
    try {
      return buckets.get(hashRow(row, first.runtime)) ?? NONE;
    } catch (error) {
      // An earlier condition may rule this row out before the failing term is reached, so try every key in full.
      if (error instanceof DataspaceError) return keys;
      throw error;
    }
  };
}

/** For an equality such as `CUSTOMER_ID = ?`, the side that reads the row and the side that reads the key. */
function equatedSides(condition: Condition): (readonly [own: Term, bound: Term])[] {
  if (condition.kind !== "same" && (condition.kind !== "compare" || condition.operator !== "eq")) return [];
  const { left, right } = condition;
  return (
    [
      [left, right],
      [right, left],
    ] as const
  ).filter(
    ([own, bound]) =>
      freeRanges(bound).size === 0 && !someNode(own, ({ kind }) => kind === "bind" || kind === "bindList"),
  );
}
