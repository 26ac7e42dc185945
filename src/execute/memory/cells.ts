import { UnfitValue } from "../../common/unfit-value.js";
import type { Row } from "../../plan/row.js";
import type { Sequence } from "../../xquery/item.js";

// A cell does not say what kind of thing it holds: the plan knows, and picks one of these. Each throws the error of a
// cell whose computation failed.

export function textAt(row: Row, slot: number): string | null {
  const cell = row[slot];
  if (typeof cell === "string") return cell;
  if (cell instanceof Error) throw cell;
  return null;
}

/** Like `textAt`, for a reader that can pass an unfit value on. */
export function cellAt(row: Row, slot: number): string | null | UnfitValue {
  const cell = row[slot];
  return cell instanceof UnfitValue ? cell : textAt(row, slot);
}

export function itemsAt(row: Row, slot: number): Sequence {
  const cell = row[slot];
  if (cell instanceof Error) throw cell;
  return (cell ?? []) as Sequence;
}

export function listAt(row: Row, slot: number): readonly string[] {
  return itemsAt(row, slot) as readonly unknown[] as readonly string[];
}
