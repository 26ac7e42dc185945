import type { Gather, PageGather } from "../../plan/level.js";
import type { Cell, Page, Row } from "../../plan/row.js";
import type { Item } from "../../xquery/item.js";
import { encodeCursor } from "../memory/cursor.js";
import { itemsAt, textAt } from "../memory/cells.js";
import type { Runtime } from "../runtime.js";
import { compileCount } from "./sort.js";

/** Turns the child rows of one parent into one cell of that parent. */
export type Gatherer = (rows: readonly Row[], runtime: Runtime) => Cell;

/** A record: the row's cells at `slots`, in that order. `project([a, b, c], [2, 0])` is `[c, a]`. */
export function project(row: Row, slots: readonly number[]): Row {
  // An array that grows gets room for 17 cells, which most records would leave empty.
  const record: Row = new Array<Cell>(slots.length);
  for (let index = 0; index < slots.length; index++) record[index] = row[slots[index] ?? 0];
  return record;
}

/** Turns the rows themselves into records, so that a large result is not held twice. */
function projectInPlace(rows: readonly Row[], slots: readonly number[]): Row {
  const cells = new Array<Cell>(slots.length);
  for (const row of rows) {
    for (let index = 0; index < slots.length; index++) cells[index] = row[slots[index] ?? 0];
    for (let index = 0; index < slots.length; index++) row[index] = cells[index];
    row.length = slots.length;
  }
  return rows as Row;
}

/**
 * Says how a parent's child rows become one cell. A customer's orders can become a list of records, the first record,
 * a page, or "true" for "has any". `isLastUse` says that nothing else will read the rows, so they may be overwritten.
 */
export function compileGather(gather: Gather, isLastUse: boolean): Gatherer {
  switch (gather.kind) {
    case "records":
      if (isLastUse) return (rows) => projectInPlace(rows, gather.slots);
      return (rows) => rows.map((row) => project(row, gather.slots));
    case "firstRecord":
      return ([row]) => (row ? project(row, gather.slots) : null);
    case "cells":
      return (rows) => rows.map((row) => textAt(row, gather.slot));
    case "firstCell":
      return ([row]) => (row ? row[gather.slot] : null);
    case "exists":
      return (rows) => String(rows.length > 0);
    case "items":
      return (rows) => {
        const items: Item[] = [];
        for (const row of rows) for (const item of itemsAt(row, gather.slot)) items.push(item);
        return items;
      };
    case "page":
      return compilePage(gather);
  }
}

/** A page with its cursors. The level has read one row more than the page holds, which tells whether more follow. */
function compilePage({
  slots,
  cursorSlots,
  signature,
  backward,
  hasAfter,
  hasBefore,
  ...sizes
}: PageGather): Gatherer {
  const [readFirst, readLast] = [compileCount(sizes.first, Infinity), compileCount(sizes.last, Infinity)];
  return (found, runtime): Page => {
    const [first, last] = [readFirst([], runtime), readLast([], runtime)];
    const leading = (backward ? found.toReversed() : found).slice(0, first);
    const rows = leading.slice(Math.max(leading.length - last, 0));
    return {
      rows: rows.map((row) => project(row, slots)),
      cursors: rows.map((row) =>
        encodeCursor(
          signature,
          cursorSlots.map((slot) => textAt(row, slot)),
        ),
      ),
      // With `before`, at least the row that the cursor came from follows the page. Likewise with `after`.
      hasNextPage: found.length > first || (hasBefore && sizes.first === undefined),
      hasPreviousPage: found.length > last || (hasAfter && sizes.last === undefined),
    };
  };
}
