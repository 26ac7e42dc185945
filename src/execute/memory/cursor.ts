import { DataspaceError } from "../../common/errors.js";
import type { Term } from "../../plan/algebra/nodes.js";
import { POSITION_SIGNATURE } from "../../plan/level.js";
import { SpeculationFailed } from "../../plan/statement.js";
import { atomicText } from "../../xsd/lexical.js";
import { toAtomic } from "./atomics.js";

/** A cursor is the order's signature and the row's order keys, as JSON in base64url. */
export function encodeCursor(signature: string, values: readonly (string | null)[]): string {
  return Buffer.from(JSON.stringify([signature, ...values])).toString("base64url");
}

/** Cursors come from clients, so the value is checked like any other input. */
export function readCursor(cursor: string, term: Term & { kind: "cursorValue" }): string | null {
  const { signature, size, index, type, optional } = term;
  const [given, ...values] = partsOf(cursor);
  const isPosition = given === POSITION_SIGNATURE;
  const fits = typeof given === "string" && values.length === (isPosition ? 1 : size);
  if (fits && (given === signature || (signature === undefined && !isPosition))) {
    const value = values[index];
    if (value === null && optional) return null;
    const isBadPosition = isPosition && !/^\d{1,15}$/.test(String(value));
    try {
      if (typeof value === "string" && !value.includes("\0") && !isBadPosition)
        return atomicText(toAtomic(value, type));
    } catch {
      // Falls through to the one answer for every malformed cursor.
    }
  } else if (typeof given === "string") {
    const guess = isPosition ? term.ifPosition : term.ifOther;
    if (guess) throw new SpeculationFailed(undefined, { guess });
  }
  throw new DataspaceError("BAD_USER_INPUT", "The cursor does not come from this list with this order.");
}

function partsOf(cursor: string): unknown[] {
  try {
    const parts: unknown = JSON.parse(Buffer.from(cursor, "base64url").toString());
    return Array.isArray(parts) ? parts : [];
  } catch {
    return [];
  }
}
