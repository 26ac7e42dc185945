import { DataspaceError } from "../common/errors.js";
import { UnfitValue } from "../common/unfit-value.js";
import type { Cell, Page, Row } from "../plan/row.js";
import type { Output, PagePart } from "./compile/output.js";
import { outputValue } from "./schema/leaves.js";

/** What graphql-js passes to the resolver of a nested field. */
export class RowView {
  constructor(
    readonly row: Row,
    readonly fields: ReadonlyMap<string, Output>,
  ) {}
}

/**
 * The cell of one response key, from its parent's row. A cell that holds an error throws it. But a field that cannot be
 * null would take its whole list along, so it shows an unfit value as the source prints it.
 */
export function cellOf(output: Output, row: Row): Cell {
  const { path, part } = output;
  let cell: Cell = row;
  for (const slot of path) {
    cell = (cell as Row | null | undefined)?.[slot];
    if (cell instanceof UnfitValue && output.required && isShownAsText(output)) return cell.text;
    if (cell instanceof Error) throw cell;
  }
  return part ? pagePart(cell as Page, part) : cell;
}

export function isShownAsText({ list, value }: Output): boolean {
  if (list) return false;
  return (
    value.kind === "xml" || (value.kind === "scalar" && !["Int", "Float", "Boolean"].includes(value.name))
  );
}

/** The cell that is a key's value just as it stands, or -1 if `cellOf` has to find that. */
export function plainSlot({ path, part }: Output): number {
  return path.length === 1 && !part ? (path[0] ?? -1) : -1;
}

export function readOutput(output: Output, row: Row): unknown {
  const cell = cellOf(output, row);
  if (output.list) return readList(output, (cell ?? []) as Row);
  if (cell !== null && cell !== undefined) return readItem(output, cell);
  if (!output.required) return null;
  if (output.value.kind === "tokens") return [];
  throw new DataspaceError("XQDY0027", `The data has no value for ${output.key}, which its schema requires.`);
}

function readItem({ value }: Output, cell: Cell): unknown {
  return value.kind === "object"
    ? new RowView(cell as Row, value.fields)
    : outputValue(value, cell as string);
}

/** graphql-js reports an error in a list at that item's own path. */
function readList(output: Output, cells: Row): unknown[] {
  const items: unknown[] = [];
  for (const cell of cells) {
    if (cell === null || cell === undefined) {
      if (output.list === "withNulls") items.push(null);
      continue;
    }
    try {
      items.push(cell instanceof Error ? cell : readItem(output, cell));
    } catch (error) {
      items.push(error);
    }
  }
  return items;
}

function pagePart(page: Page, part: PagePart): Cell {
  switch (part) {
    case "rows":
      return page.rows as Row;
    case "edges":
      return page.rows.map((row, index): Row => [row, page.cursors[index]]);
    case "startCursor":
      return page.cursors[0];
    case "endCursor":
      return page.cursors.at(-1);
    default:
      return String(page[part]);
  }
}
