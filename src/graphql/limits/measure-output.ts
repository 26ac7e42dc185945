import type { ResponseSize } from "../../common/response-size.js";
import type { EngineRequest } from "../../execute/request.js";
import type { Cell, Row } from "../../plan/row.js";
import type { Output } from "../compile/output.js";
import { cellOf, plainSlot } from "../read-output.js";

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
  let measure = measures.get(output);
  if (!measure) measures.set(output, (measure = keyMeasure(output)));
  request.measure((size) => size.add(0, measure(row, size)));
  return row;
}

/** Records add themselves to `size`. The bytes that remain are returned. */
type Measure<From> = (from: From, size: ResponseSize) => number;

const measures = new WeakMap<Output, Measure<Row>>();

function keyMeasure(output: Output): Measure<Row> {
  const slot = plainSlot(output);
  const { key, list } = output;
  const measureItem = itemMeasure(output);
  return (row, size) => {
    const cell = slot < 0 ? cellOrError(output, row) : row[slot];
    if (typeof cell === "string") return valueBytes(key, cell.length);
    if (!list || !Array.isArray(cell)) return measureItem(key, cell, size);
    let bytes = valueBytes(key, 0);
    for (const item of cell as Row) bytes += measureItem("", item, size);
    return bytes;
  };
}

function itemMeasure({
  value,
  required,
  list,
}: Output): (key: string, cell: Cell, size: ResponseSize) => number {
  const fields = value.kind === "object" ? [...value.fields.values()].map(keyMeasure) : undefined;
  const constantBytes = value.kind === "object" ? bytesBesideFields(value) : 0;
  return (key, cell, size) => {
    if (fields && Array.isArray(cell)) {
      let bytes = key.length + constantBytes;
      for (const measure of fields) bytes += measure(cell as Row, size);
      size.add(1, bytes);
      return 0;
    }
    if (typeof cell === "string") return valueBytes(key, cell.length);
    if (cell instanceof Error) return ERROR_BYTES + valueBytes(key, cell.message.length);
    return valueBytes(key, 0) + (required && !list ? ERROR_BYTES : 0);
  };
}

function bytesBesideFields({ keys, fields, typeName }: Output["value"] & { kind: "object" }): number {
  return keys.reduce((sum, { key }) => sum + (fields.has(key) ? 0 : valueBytes(key, typeName.length)), 0);
}

function cellOrError(output: Output, row: Row): Cell {
  try {
    return cellOf(output, row);
  } catch (error) {
    return error as Error;
  }
}
