import type { Cell, Row } from "../../plan/row.js";
import type { Output } from "../compile/output.js";
import { cellOf } from "../read-output.js";
import type { Leaf } from "../schema/api.js";
import { outputValue } from "../schema/leaves.js";

/**
 * Turns rows straight into the JSON that graphql-js would give. A writer is a tree of closures, so no code is
 * generated and a client's aliases are only ever data. It throws at any field error, and leaves that response to graphql-js.
 */

/** Text is handed over in pieces of about this length, since a string built from millions of parts is many times its size. */
const PIECE_LENGTH = 32 * 1024;

// eslint-disable-next-line no-control-regex -- these are the characters that JSON escapes
const NEEDS_ESCAPE = /["\\\x00-\x1f\ud800-\udfff]/;

/** Each gives `text` with a value after it, less what it has passed to `emit`. */
type Write<From> = (from: From, text: string, emit: (piece: string) => void) => string;

export type RowWriter = Write<Row>;

const FIELD_ERROR = new Error("A field has failed.");

/** Writes one key's value from its parent's row. */
export function compileWriter(output: Output): RowWriter {
  const write = cellWriter(output);
  const [slot] = output.path;
  if (slot === undefined || output.path.length > 1 || output.part)
    return (row, text, emit) => write(cellOf(output, row), text, emit);
  return (row, text, emit) => write(row[slot], text, emit);
}

function cellWriter({ list, required, value }: Output): Write<Cell> {
  const writeItem = value.kind === "object" ? objectWriter(value) : leafWriter(value);
  if (list) return listWriter(writeItem, list === "withNulls");
  const whenMissing = !required ? "null" : value.kind === "tokens" ? "[]" : undefined;
  return (cell, text, emit) => {
    if (cell !== null && cell !== undefined) return writeItem(cell, text, emit);
    if (whenMissing === undefined) throw FIELD_ERROR;
    return text + whenMissing;
  };
}

function listWriter(writeItem: Write<Cell>, keepsNulls: boolean): Write<Cell> {
  return (cell, before, emit) => {
    if (cell === null || cell === undefined) return before + "[]";
    if (!Array.isArray(cell)) throw FIELD_ERROR;
    let text = before;
    let separator = "[";
    for (const item of cell as Row) {
      if (item !== null && item !== undefined) text = writeItem(item, text + separator, emit);
      else if (keepsNulls) text += separator + "null";
      else continue;
      separator = ",";
      if (text.length < PIECE_LENGTH) continue;
      emit(text);
      text = "";
    }
    return text + (separator === "[" ? "[]" : "]");
  };
}

function objectWriter({ fields, keys, typeName }: Output["value"] & { kind: "object" }): Write<Cell> {
  const members: MemberWriter[] = [];
  let pending = "{";
  for (const [index, { key, isTypename }] of keys.entries()) {
    pending += `${index > 0 ? "," : ""}${JSON.stringify(key)}:`;
    const output = fields.get(key);
    if (output) members.push(memberWriter(pending, output));
    pending = output ? "" : pending + JSON.stringify(isTypename ? typeName : null);
  }
  const end = `${pending}}`;
  return (cell, before, emit) => {
    if (!Array.isArray(cell)) throw FIELD_ERROR;
    let text = before;
    for (const { start, quotedStart, textSlot, write } of members) {
      // Most of a response is plain strings, and a call for each would be most of the cost.
      const value = textSlot < 0 ? undefined : (cell as Row)[textSlot];
      text =
        typeof value === "string" && !NEEDS_ESCAPE.test(value)
          ? text + quotedStart + value + '"'
          : write(cell as Row, text + start, emit);
    }
    return text + end;
  };
}

interface MemberWriter {
  /** All that comes between the value before and this one. */
  readonly start: string;
  readonly quotedStart: string;
  /** The cell of a value that is shown as its own text, or -1. */
  readonly textSlot: number;
  readonly write: RowWriter;
}

function memberWriter(start: string, output: Output): MemberWriter {
  const { path, part, list, value } = output;
  const isText = value.kind !== "object" && isShownAsText(value) && path.length === 1 && !part && !list;
  return {
    start,
    quotedStart: `${start}"`,
    textSlot: isText ? (path[0] ?? -1) : -1,
    write: compileWriter(output),
  };
}

function isShownAsText(leaf: Leaf): boolean {
  return leaf.kind === "xml" || (leaf.kind === "scalar" && !["Int", "Float", "Boolean"].includes(leaf.name));
}

function leafWriter(leaf: Leaf): Write<Cell> {
  const isInt = leaf.kind === "scalar" && leaf.name === "Int";
  return (cell, text) => {
    if (typeof cell !== "string") throw FIELD_ERROR;
    // Canonical integers of so few digits are their own JSON, and fit.
    return text + (isInt && SHORT_INTEGER.test(cell) ? cell : JSON.stringify(outputValue(leaf, cell)));
  };
}

const SHORT_INTEGER = /^(?:0|-?[1-9]\d{0,8})$/;
