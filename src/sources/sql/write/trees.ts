import type { Column } from "../../../dataspace/model/table.js";
import type { WritableTable } from "./writable-table.js";

/** A foreign key from a table to itself, such as from `parent_id` to `id`. */
export interface SelfReference {
  readonly from: readonly Column[];
  readonly to: readonly Column[];
}

/** Those whose columns the service declares. */
export function selfReferences(table: WritableTable): SelfReference[] {
  const own = table.facts.constraints.filter(({ owner }) => owner === table.name);
  const declared = (names: readonly string[]): Column[] =>
    names.flatMap((name) => table.declared(name) ?? []);
  return own.flatMap(({ name, role, columns }) => {
    const source = role === "referenced" && own.find((each) => each.name === name && each.role === "own");
    if (!source) return [];
    const [from, to] = [declared(source.columns), declared(columns)];
    return from.length === columns.length && to.length === columns.length ? [{ from, to }] : [];
  });
}

type Row = ReadonlyMap<Column, string | null>;

/** For each row, the indexes of the others that it refers to. */
function parentsOf(rows: readonly Row[], references: readonly SelfReference[]): number[][] {
  const nameIn = (row: Row, columns: readonly Column[]): string | undefined => {
    const texts = columns.map((column) => row.get(column) ?? null);
    return texts.includes(null) ? undefined : JSON.stringify(texts);
  };
  const parents = rows.map((): number[] => []);
  for (const { from, to } of references) {
    const byName = new Map(rows.map((row, index) => [nameIn(row, to), index]));
    byName.delete(undefined);
    for (const [index, row] of rows.entries()) {
      const parent = byName.get(nameIn(row, from));
      if (parent !== undefined && parent !== index) parents[index]?.push(parent);
    }
  }
  return parents;
}

/**
 * The indexes of the rows, in levels: first those that no other refers to, and their parents after them. Rows in a
 * circle come last, for the database to judge.
 */
export function leavesFirst(rows: readonly Row[], references: readonly SelfReference[]): number[][] {
  const parents = parentsOf(rows, references);
  const children = rows.map(() => 0);
  const count = (parent: number, more: number): number => (children[parent] = (children[parent] ?? 0) + more);
  for (const parent of parents.flat()) count(parent, 1);
  const levels: number[][] = [];
  let level = [...rows.keys()].filter((index) => children[index] === 0);
  while (level.length > 0) {
    levels.push(level);
    level = level.flatMap((index) => parents[index] ?? []).filter((parent) => count(parent, -1) === 0);
  }
  const circular = [...rows.keys()].filter((index) => children[index] !== 0);
  return circular.length > 0 ? [...levels, circular] : levels;
}

/** The indexes of the rows, as given except that a row which others refer to moves up before the first of them. */
export function parentsFirst(rows: readonly Row[], references: readonly SelfReference[]): number[] {
  const parents = parentsOf(rows, references);
  const [entered, placed] = [new Set<number>(), new Set<number>()];
  const pending = [...rows.keys()].reverse();
  for (let index = pending.pop(); index !== undefined; index = pending.pop()) {
    if (entered.has(index)) placed.add(index);
    else pending.push(index, ...(parents[index] ?? []).filter((parent) => !entered.has(parent)));
    entered.add(index);
  }
  return [...placed];
}
