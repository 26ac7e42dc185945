import { DataspaceError } from "../../common/errors.js";
import type { Fold } from "../../plan/level.js";
import type { BindValue } from "../../plan/statement.js";
import type { SourceRow } from "../../sources/source.js";
import type { Runtime } from "../runtime.js";

/** A value that its type cannot hold, or too many children, must fail only its own level. */
const FAILS_ONE_LEVEL = ["FORG0001", "LIMIT_EXCEEDED"];

/**
 * Reads a parent with its children, gives the parent, and leaves the children for their own step. Undefined if the
 * two have to be read apart after all.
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
    prefetched.set(child, first[statement.outputs.length - 1] === null ? [] : rows);
    return [[first.slice(child.outputs.length)]];
  } catch (error) {
    if (error instanceof DataspaceError && FAILS_ONE_LEVEL.includes(error.code)) return undefined;
    throw error;
  }
}
