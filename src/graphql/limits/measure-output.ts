import type { ResponseSize } from "../../common/response-size.js";
import type { EngineRequest } from "../../execute/request.js";
import type { Cell, Row } from "../../plan/row.js";
import type { Output } from "../compile/output.js";
import { cellOf } from "../read-output.js";

/** However short it is as text, a value takes room while the response is built. An error takes far more. */
const LEAST_VALUE_BYTES = 16;
export const ERROR_BYTES = 4_000;
/** Quotes, a colon and a comma. */
const PUNCTUATION_BYTES = 6;

export function valueBytes(key: string, textLength: number): number {
  return Math.max(LEAST_VALUE_BYTES, key.length + textLength + PUNCTUATION_BYTES);
}

/**
 * Adds one key of the response to its size. Parents share child rows in memory, so a small result can be a huge
 * response. The walk ends at the first limit, which bounds its time.
 */
export function measured(request: EngineRequest, output: Output, row: Row): Row {
  request.measure((size) => size.add(0, keyBytes(output, row, size)));
  return row;
}

/** Records add themselves to `size`. The bytes that remain are returned. */
function keyBytes(output: Output, row: Row, size: ResponseSize): number {
  const cell = cellOrError(output, row);
  if (!output.list || !Array.isArray(cell)) return itemBytes(output, output.key, cell, size);
  let bytes = valueBytes(output.key, 0);
  for (const item of cell as Row) bytes += itemBytes(output, "", item, size);
  return bytes;
}

function itemBytes({ value, required, list }: Output, key: string, cell: Cell, size: ResponseSize): number {
  if (typeof cell === "string") return valueBytes(key, cell.length);
  if (cell instanceof Error) return ERROR_BYTES + valueBytes(key, cell.message.length);
  if (!cell || value.kind !== "object") return valueBytes(key, 0) + (required && !list ? ERROR_BYTES : 0);
  let bytes = key.length;
  for (const field of value.fields.values()) bytes += keyBytes(field, cell as Row, size);
  if (value.keys.length > value.fields.size) {
    for (const { key } of value.keys)
      if (!value.fields.has(key)) bytes += valueBytes(key, value.typeName.length);
  }
  size.add(1, bytes);
  return 0;
}

function cellOrError(output: Output, row: Row): Cell {
  if (output.path.length === 1 && !output.part) return row[output.path[0] ?? 0];
  try {
    return cellOf(output, row);
  } catch (error) {
    return error as Error;
  }
}
