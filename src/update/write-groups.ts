import { rowName } from "./merge-writes.js";
import { tablesWritten, type Cascade, type RowWrite } from "./table-writes.js";

type Change = RowWrite | Cascade;

/** Writes of one shape, which can share statements: of one kind, to one table, and setting the same columns. */
export type Group = readonly Change[];

function haveOneShape(write: Change, other: Change): boolean {
  if (write.kind === "cascade") return other.kind === "cascade" && write.record === other.record;
  return (
    other.kind === write.kind &&
    other.table === write.table &&
    other.values.size === write.values.size &&
    [...write.values.keys()].every((column) => other.values.has(column))
  );
}

/** Groups only neighbours, and so keeps the order. */
export function groupsInOrder(writes: readonly Change[]): Group[] {
  const groups: Change[][] = [];
  for (const write of writes) {
    const last = groups.at(-1);
    if (last?.[0] && haveOneShape(write, last[0])) last.push(write);
    else groups.push([write]);
  }
  return groups;
}

/** One group for each shape. Undefined where another order could succeed with another result. */
export function groupsByShape(writes: readonly Change[]): Group[] | undefined {
  if (dependOnOrder(writes)) return undefined;
  const groups: { readonly first: Change; readonly members: Change[]; end: number }[] = [];
  for (const [end, write] of writes.entries()) {
    const group = groups.find(({ first }) => haveOneShape(write, first));
    if (group) Object.assign(group, { end }).members.push(write);
    else groups.push({ first: write, members: [write], end });
  }
  // The first parent may have no children, but the last child is always followed by its parent.
  const deleting = groups.filter(({ first }) => first.kind === "delete" || first.kind === "cascade");
  const childrenFirst = deleting.toSorted((a, b) => a.end - b.end);
  return groups.map((group) => (childrenFirst[deleting.indexOf(group)] ?? group).members);
}

/** Whether a row is written twice, gets another key, or may be moved into or out of a list that is deleted. */
function dependOnOrder(writes: readonly Change[]): boolean {
  const swept = new Set(writes.filter(({ kind }) => kind === "cascade").flatMap(tablesWritten));
  const seen = new Set<string>();
  return writes.some((write) => {
    if (write.kind === "cascade" || write.kind === "verify") return false;
    const { kind, table, match, values } = write;
    const row = table.name + rowName(table, match);
    const mayMove = table.key.length === 0 || swept.has(table) || table.key.some((each) => values.has(each));
    if (seen.has(row) || (kind === "update" && mayMove)) return true;
    seen.add(row);
    return false;
  });
}
