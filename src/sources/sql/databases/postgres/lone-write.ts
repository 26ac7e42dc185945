import type { DataspaceError } from "../../../../common/errors.js";
import { within } from "../../../../common/within.js";
import type { Table } from "../../../../dataspace/model/table.js";
import { afterInput } from "../../../after-input.js";
import type { ReadContext } from "../../../source.js";
import type { RowChange } from "../../../transaction.js";
import { inDoubt } from "../../../write-errors.js";
import { cancelOnAbort, untilAborted } from "../../connections/aborts.js";
import type { Database } from "../../connections/database.js";
import {
  CONNECT_TIMEOUT_MS,
  poolOf,
  propertyOf,
  type PooledConnection,
  type Query,
  type TextRow,
} from "../../connections/driver.js";
import type { RunQuery } from "../../routines/outcome.js";
import { oneRowChange } from "../../write/matched-rows.js";
import { TableAccess } from "../../write/table-access.js";
import { violation } from "../../write/violations.js";
import type { WritableSource } from "../../write/writable-source.js";

const SERIALIZATION_FAILURE = "40001";

/** The server has refused the statement, which has therefore written nothing. */
class Refused extends Error {}

/**
 * Makes a change as one statement that commits by itself, in a third of a transaction's round trips. It gives false,
 * with nothing written, unless exactly one row changes. An ordinary transaction can then find out why.
 */
export async function changeAlone(
  source: WritableSource,
  table: Table,
  change: RowChange,
  context: ReadContext,
): Promise<boolean> {
  const found = source.known(table);
  if (!found?.facts.canChangeAlone) return false;
  const database = await source.pooled.database.get();
  const { signal } = context;
  const accessBy = (run: RunQuery): TableAccess => new TableAccess(found, source.writes, context, run);
  const reading = accessBy((probe) => database.run(probe, signal));
  const query = await oneRowChange(reading, change).catch(() => undefined);
  if (!query) return false;
  try {
    await accessBy((write) => runToItsEnd(database, write, signal)).run(query);
    return true;
  } catch (error) {
    if (!(error instanceof Refused)) throw error;
    const { cause } = error;
    // Another try would wait as long again. The exception comes of a stricter default isolation than a transaction's.
    const hasWaited =
      source.writes.refusalOf(cause)?.problem === "contention" &&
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
  const { driver } = database;
  const pool = poolOf<PooledConnection>(driver.knex);
  const connection = await acquireUnlessAborted(database, signal);
  let forget: (() => void) | undefined;
  try {
    const running = driver.execute(connection, query);
    return await new Promise<TextRow[]>((resolve, reject) => {
      running.then(resolve, reject);
      forget = cancelOnAbort(signal, () => {
        void database.cancel(connection);
        within(CONNECT_TIMEOUT_MS, running).catch(reject);
      });
    });
  } catch (cause) {
    const failure = database.failure(connection, cause);
    const { fault } = failure;
    const error = signal?.aborted ? (signal.reason as DataspaceError) : failure;
    if (fault === "unavailable") {
      pool.destroyRawConnection(connection).catch(() => undefined);
      throw inDoubt(error);
    }
    throw signal?.aborted || fault === "timeout" ? error : new Refused(undefined, { cause });
  } finally {
    forget?.();
    void pool.releaseConnection(connection);
  }
}

async function acquireUnlessAborted(
  database: Database,
  signal: AbortSignal | undefined,
): Promise<PooledConnection> {
  signal?.throwIfAborted();
  const acquiring = database.acquire();
  try {
    const connection = await untilAborted(signal, () => acquiring);
    await afterInput();
    signal?.throwIfAborted();
    return connection;
  } catch (error) {
    const pool = poolOf<PooledConnection>(database.driver.knex);
    acquiring.then((connection) => pool.releaseConnection(connection)).catch(() => undefined);
    throw error;
  }
}
