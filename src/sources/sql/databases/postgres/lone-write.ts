import type { DataspaceError } from "../../../../common/errors.js";
import { afterInput } from "../../../after-input.js";
import type { ReadContext } from "../../../source.js";
import { inDoubt } from "../../../write-errors.js";
import { cancelOnAbort, untilAborted } from "../../connections/aborts.js";
import type { Database } from "../../connections/database.js";
import { propertyOf, type Query, type RunQuery, type TextRow } from "../../connections/driver.js";
import type { PooledConnection } from "../../connections/pooled-connection.js";
import { changeInOneStatement } from "../../write/one-statement.js";
import { TableAccess } from "../../write/table-access.js";
import { violation } from "../../write/violations.js";
import type { LoneChange } from "../../write/write-dialect.js";

const SERIALIZATION_FAILURE = "40001";

/** The server has refused the statement, which has therefore written nothing. */
class Refused extends Error {}

/** Plain SQL cannot raise an error, so a cast fails instead, with the reason in the server's log. */
function failingUnlessOneRow(sql: string): string {
  return `WITH changed AS (${sql} RETURNING 1) SELECT (CASE count(*) WHEN 1 THEN '1' ELSE 'not one row' END)::int FROM changed`;
}

/**
 * Makes a change as one statement that commits by itself: one round trip, where BEGIN, UPDATE and COMMIT take three.
 * It gives false, with nothing written, unless exactly one row changes. An ordinary transaction can then find out why.
 */
export async function changeAlone(
  { table, change, database, writes }: LoneChange,
  context: ReadContext,
): Promise<boolean> {
  const { signal } = context;
  const accessBy = (run: RunQuery): TableAccess => new TableAccess(table, writes, context, run);
  const reading = accessBy((probe) => database.run(probe, signal));
  const query = await changeInOneStatement(reading, change, failingUnlessOneRow).catch(() => undefined);
  if (!query) return false;
  try {
    await accessBy((write) => runToItsEnd(database, write, signal)).run(query);
    return true;
  } catch (error) {
    if (!(error instanceof Refused)) throw error;
    const { cause } = error;
    // After a lock timeout or a deadlock, a second try would wait as long again. A serialization failure is worth
    // one: it comes from the server's default isolation, and an ordinary transaction asks for read committed.
    const hasWaited =
      writes.refusalOf(cause)?.problem === "contention" &&
      propertyOf(cause, "code") !== SERIALIZATION_FAILURE;
    if (hasWaited) throw violation("contention", [], cause);
    return false;
  }
}

/** An abort cancels the statement, but it may have committed by then, so its outcome is still waited for. */
async function runToItsEnd(
  database: Database,
  query: Query,
  signal: AbortSignal | undefined,
): Promise<TextRow[]> {
  const connection = await acquireUnlessAborted(database, signal);
  // Nothing has been sent, so the outcome is not in doubt.
  if (connection.isDestroyed) throw new Refused();
  const forget = cancelOnAbort(signal, () => connection.cancel());
  try {
    return await connection.execute(query, database.driver);
  } catch (cause) {
    const failure = database.failure(connection, cause, true);
    const { fault } = failure;
    const error = signal?.aborted ? (signal.reason as DataspaceError) : failure;
    if (fault === "unavailable") throw inDoubt(error);
    throw signal?.aborted || fault === "timeout" ? error : new Refused(undefined, { cause });
  } finally {
    forget();
    void connection.release();
  }
}

async function acquireUnlessAborted(
  database: Database,
  signal: AbortSignal | undefined,
): Promise<PooledConnection> {
  signal?.throwIfAborted();
  const acquiring = database.acquire(signal);
  try {
    const connection = await untilAborted(signal, () => acquiring);
    await afterInput();
    signal?.throwIfAborted();
    return connection;
  } catch (error) {
    acquiring.then((connection) => connection.release()).catch(() => undefined);
    throw error;
  }
}
