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

/** Finds, by hash, the keys of a batch that a row can match: those that meet the equalities among `where`. */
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
      // An earlier condition may guard the term that failed. The conditions in their order decide.
      if (error instanceof DataspaceError) return keys;
      throw error;
    }
  };
}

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
