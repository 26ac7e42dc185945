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

/**
 * The indexes of the rows, in levels: first those that no other refers to, and their parents after them. Rows in a
 * circle come last, for the database to judge.
 */
export function leavesFirst(
  rows: readonly ReadonlyMap<Column, string | null>[],
  references: readonly SelfReference[],
): number[][] {
  const nodes = rows.map((row, index) => ({ row, index, children: 0, parents: new Array<number>() }));
  for (const { from, to } of references) {
    const nameIn = (row: (typeof rows)[number], columns: readonly Column[]): string | undefined => {
      const texts = columns.map((column) => row.get(column) ?? null);
      return texts.includes(null) ? undefined : JSON.stringify(texts);
    };
    const byName = new Map(nodes.map((node) => [nameIn(node.row, to), node]));
    byName.delete(undefined);
    for (const node of nodes) {
      const parent = byName.get(nameIn(node.row, from));
      if (!parent || parent === node) continue;
      node.parents.push(parent.index);
      parent.children++;
    }
  }
  const levels: number[][] = [];
  let level = nodes.filter(({ children }) => children === 0);
  while (level.length > 0) {
    levels.push(level.map(({ index }) => index).sort((a, b) => a - b));
    level = level
      .flatMap(({ parents }) => parents.flatMap((index) => nodes[index] ?? []))
      .filter((parent) => --parent.children === 0);
  }
  const circular = nodes.filter(({ children }) => children > 0).map(({ index }) => index);
  return circular.length > 0 ? [...levels, circular] : levels;
}
