import { DataspaceError } from "../../common/errors.js";
import type { Fold } from "../../plan/level.js";
import type { BindValue } from "../../plan/statement.js";
import type { SourceRow } from "../../sources/source.js";
import type { Runtime } from "../runtime.js";

/** A value that its type cannot hold, or too many rows. If the children cause these, the parent must still arrive. */
const FAILS_ONE_LEVEL = ["FORG0001", "LIMIT_EXCEEDED"];

/**
 * Reads one row and its children in one statement instead of two, such as a customer by key with its orders. Gives
 * the parent's row, and leaves the children in `prefetched` for their own query step. Gives undefined if the two have
 * to be read apart after all.
 */
export async function readFolded(
  { statement, child }: Fold,
  key: readonly BindValue[],
  { run, prefetched }: Runtime,
): Promise<SourceRow[][] | undefined> {
  // A transaction may not survive a failed statement.
  if (!prefetched || run.session.writer) return undefined;
  try {
    const [rows = []] = await run.session.read(statement, [key], run);
    const [first] = rows;
    if (!first) return [[]];
    // Each row has the child's outputs, then the parent's, then one that is missing if there is no child.
    prefetched.set(child, first[statement.outputs.length - 1] === null ? [] : rows);
    return [[first.slice(child.outputs.length)]];
  } catch (error) {
    if (error instanceof DataspaceError && FAILS_ONE_LEVEL.includes(error.code)) return undefined;
    throw error;
  }
}
