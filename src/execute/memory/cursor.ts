import { DataspaceError } from "../../common/errors.js";
import type { Term } from "../../plan/algebra/nodes.js";
import { POSITION_SIGNATURE } from "../../plan/level.js";
import { atomicText } from "../../xsd/lexical.js";
import { toAtomic } from "./atomics.js";

/** A cursor is the order's signature and the row's order keys, as JSON in base64url. */
export function encodeCursor(signature: string, values: readonly (string | null)[]): string {
  return Buffer.from(JSON.stringify([signature, ...values])).toString("base64url");
}

/** Cursors come from clients, so the value is checked like any other input. */
export function readCursor(
  cursor: string,
  { signature, index, type, optional }: Term & { kind: "cursorValue" },
): string | null {
  try {
    const parts: unknown = JSON.parse(Buffer.from(cursor, "base64url").toString());
    const value: unknown = Array.isArray(parts) && parts[0] === signature ? parts[index + 1] : undefined;
    if (value === null && optional) return null;
    const isBadPosition = signature === POSITION_SIGNATURE && !/^\d{1,15}$/.test(String(value));
    if (typeof value === "string" && !value.includes("\0") && !isBadPosition)
      return atomicText(toAtomic(value, type));
  } catch {
    // Falls through to the one answer for every malformed cursor.
  }
  throw new DataspaceError("BAD_USER_INPUT", "The cursor does not come from this list with this order.");
}
