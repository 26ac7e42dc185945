import { stringifyJson } from "../../common/exact-json.js";
import type { Cell, Row } from "../../plan/row.js";
import type { Output } from "../compile/output.js";
import { cellOf, isShownAsText, plainSlot } from "../read-output.js";
import type { Leaf } from "../schema/api.js";
import { isJsonLeaf, outputValue } from "../schema/leaves.js";
import type { JsonBytes } from "./json-bytes.js";

/**
 * Turns rows straight into the JSON that graphql-js would give. A writer is a tree of closures, so no code is
 * generated and a client's aliases are only ever data. It throws at any field error, and leaves that response to graphql-js.
 */

type Write<From> = (from: From, out: JsonBytes) => void;

export type RowWriter = Write<Row>;

const FIELD_ERROR = new Error("A field has failed.");

/** Canonical integers of so few digits are their own JSON, and fit an Int. */
const SHORT_INTEGER = /^(?:0|-?[1-9]\d{0,8})$/;

/** Writes one key's value from its parent's row. */
export function compileWriter(output: Output): RowWriter {
  const write = cellWriter(output);
  const slot = plainSlot(output);
  return slot < 0 ? (row, out) => write(cellOf(output, row), out) : (row, out) => write(row[slot], out);
}

function cellWriter({ list, required, value }: Output): Write<Cell> {
  const writeItem = value.kind === "object" ? objectWriter(value) : leafWriter(value);
  if (list) return listWriter(writeItem, list === "withNulls");
  const whenMissing = !required ? "null" : value.kind === "tokens" ? "[]" : undefined;
  return (cell, out) => {
    if (cell !== null && cell !== undefined) return writeItem(cell, out);
    if (whenMissing === undefined) throw FIELD_ERROR;
    out.json(whenMissing);
  };
}

function listWriter(writeItem: Write<Cell>, keepsNulls: boolean): Write<Cell> {
  return (cell, out) => {
    if (cell === null || cell === undefined) return out.json("[]");
    if (!Array.isArray(cell)) throw FIELD_ERROR;
    let separator = "[";
    for (const item of cell as Row) {
      const isMissing = item === null || item === undefined;
      if (isMissing && !keepsNulls) continue;
      out.json(separator);
      separator = ",";
      if (isMissing) out.json("null");
      else writeItem(item, out);
    }
    out.json(separator === "[" ? "[]" : "]");
  };
}

interface MemberWriter {
  /** All that comes between the value before and this one. */
  readonly start: Buffer;
  /** The cell of a value that is shown as its own text, or -1. */
  readonly textSlot: number;
  readonly write: RowWriter;
}

function objectWriter({ fields, keys, typeName }: Output["value"] & { kind: "object" }): Write<Cell> {
  const members: MemberWriter[] = [];
  let pending = "{";
  for (const [index, { key, isTypename }] of keys.entries()) {
    pending += `${index > 0 ? "," : ""}${JSON.stringify(key)}:`;
    const output = fields.get(key);
    if (output) {
      const textSlot = isShownAsText(output) ? plainSlot(output) : -1;
      members.push({ start: keptBytes(pending), textSlot, write: compileWriter(output) });
    }
    pending = output ? "" : pending + JSON.stringify(isTypename ? typeName : null);
  }
  const end = `${pending}}`;
  return (cell, out) => {
    if (!Array.isArray(cell)) throw FIELD_ERROR;
    for (const { start, textSlot, write } of members) {
      out.bytes(start);
      // Most of a response is plain strings, and a chain of closures for each would be most of the cost.
      const value = textSlot < 0 ? undefined : (cell as Row)[textSlot];
      if (typeof value === "string") out.string(value);
      else write(cell as Row, out);
    }
    out.json(end);
  };
}

/** Not from Node's pool, of which a cached writer would keep a whole block alive. */
function keptBytes(text: string): Buffer {
  return Buffer.alloc(Buffer.byteLength(text), text);
}

function leafWriter(leaf: Leaf): Write<Cell> {
  const stringify: (value: unknown) => string = isJsonLeaf(leaf) ? stringifyJson : JSON.stringify;
  const isInt = leaf.kind === "scalar" && leaf.name === "Int";
  return (cell, out) => {
    if (typeof cell !== "string") throw FIELD_ERROR;
    out.json(isInt && SHORT_INTEGER.test(cell) ? cell : stringify(outputValue(leaf, cell)));
  };
}
