import { setTimeout as pause } from "node:timers/promises";
import { untilAborted } from "../../connections/aborts.js";
import { propertyOf } from "../../connections/driver.js";
import { cut, type Client } from "./client.js";
import { isAtConnectionLimit } from "./faults.js";
import { logIn, type Login } from "./log-in.js";
import { runCommand } from "./run-statement.js";
import type { Session } from "./session.js";

const UNKNOWN_THREAD = 1094;
/** Behind a balancer, each login may reach another server. */
const MAX_MISSES = 4;
const RETRY_MS = 200;

/** False if that server has no such session. */
function kill(through: Client, threadSql: string): Promise<boolean> {
  return runCommand(through, `KILL QUERY ${threadSql}`).then(
    () => true,
    (error: unknown) => {
      if (propertyOf(error, "errno") === UNKNOWN_THREAD) return false;
      throw error;
    },
  );
}

async function killAndLeave(spare: Client, threadSql: string): Promise<boolean> {
  const isFound = await kill(spare, threadSql);
  await spare.promise().end();
  cut(spare);
  return isFound;
}

/**
 * Stops the session's statement. The protocol has no way but `KILL` from another connection. Where the server allows
 * no further login, one of the source's `sessions` sends it between two statements of its own.
 */
export async function cancelStatement(
  { threadSql, address }: Session,
  login: Login,
  sessions: ReadonlySet<Session>,
  signal: AbortSignal,
): Promise<void> {
  if (threadSql === undefined) return;
  const throughIdle = async (): Promise<boolean> => {
    for (const other of sessions) {
      if (other.running > 0 || other.address !== address || other.threadSql === threadSql) continue;
      if (await untilAborted(signal, () => kill(other.client, threadSql).catch(() => false))) return true;
    }
    return false;
  };
  for (let misses = 0; misses < MAX_MISSES;) {
    try {
      if (await logIn(login, address, signal, (spare) => killAndLeave(spare, threadSql))) return;
      misses++;
    } catch (error) {
      if (await throughIdle()) return;
      if (!isAtConnectionLimit(error)) throw error;
      await pause(RETRY_MS, undefined, { signal });
    }
  }
}

/** Undefined if `asker` has no way to know. */
export async function isAtWork(session: Session, asker: Session): Promise<boolean | undefined> {
  return session.address === asker.address ? session.state.isAtWork(asker.state) : undefined;
}
