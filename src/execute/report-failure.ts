import { DataspaceError } from "../common/errors.js";
import type { DataFunction } from "../dataspace/model/data-service.js";
import { functionReading } from "../dataspace/model/table-functions.js";
import { forEachNode } from "../plan/algebra/walk.js";
import { rootsOf, SpeculationFailed, type Statement } from "../plan/statement.js";
import { blame, failureCause, noteReport } from "../sources/failure-cause.js";
import type { RequestObserver } from "./observer.js";

/** Tells of a failure where it happens, since a `catch` or `fn-bea:fail-over` may keep it from the client. */
export function reportFailure(
  error: unknown,
  functions: readonly DataFunction[],
  observer: RequestObserver | undefined,
): void {
  if (error instanceof SpeculationFailed) return;
  if (error instanceof DataspaceError && error.code.startsWith("SOURCE_") && !failureCause(error)) {
    // The gateway has found the fault itself, such as a table that the catalog lacks.
    const source = functions.map(databaseOf).find(Boolean);
    if (source) noteReport(error, { source, sqlState: undefined, errno: undefined, reason: error.message });
  }
  blame(error, functions);
  observer?.met?.(error);
}

/** After most failures of a joint statement its steps read for themselves, and the one that is to blame reports it. */
export function reportFailedRead(
  error: unknown,
  statement: Statement,
  observer: RequestObserver | undefined,
): void {
  const mayBeLast = error instanceof DataspaceError && ["SOURCE_UNAVAILABLE", "TIMEOUT"].includes(error.code);
  if (mayBeLast || !statement.outerJoins) reportFailure(error, functionsIn(statement), observer);
}

function databaseOf({ implementation }: DataFunction): string | undefined {
  if (implementation.kind === "routine") return implementation.routine.source;
  return "table" in implementation && !implementation.table.file ? implementation.table.source : undefined;
}

/** The external functions whose tables or SQL the statement reads. */
function functionsIn(statement: Statement): DataFunction[] {
  const functions = new Set<DataFunction | undefined>();
  for (const root of rootsOf(statement))
    forEachNode(root, (node) => node.kind === "table" && functions.add(functionReading(node.table)));
  return [...functions].filter((each) => each !== undefined);
}
