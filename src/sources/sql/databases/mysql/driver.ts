import { CONNECT_TIMEOUT_MS, type Driver } from "../../connections/driver.js";
import type { DriverSettings } from "../database-kind.js";
import { warnOfIgnoredParameters } from "../ignored-parameters.js";
import { cancelStatement, isAtWork } from "./cancel.js";
import { cut } from "./client.js";
import { faultOf, isAtConnectionLimit, isReadOnly } from "./faults.js";
import { logIn, loginOf } from "./log-in.js";
import { rulesOf } from "./session-state.js";
import { Session } from "./session.js";
import { parseMysqlUrl, type Address } from "./url.js";

/** The last host's time ends before the pool's, so that a connection to an earlier one can still be used. */
const MARGIN_MS = 100;

/** The first server that takes writes, or else the first that answers: an old primary may be back as a replica. */
async function firstWritable(
  addresses: readonly Address[],
  open: (address: Address) => Promise<Session>,
): Promise<Session> {
  let found: Session | undefined;
  const failures: unknown[] = [];
  for (const address of addresses) {
    const session = await open(address).catch((error: unknown) => void failures.push(error));
    if (!session) continue;
    const [kept, spare] = found && session.isReadOnly ? [found, session] : [session, found];
    spare?.client.end(() => cut(spare.client));
    found = kept;
    if (!found.isReadOnly) break;
  }
  if (!found) throw failures[0];
  return found;
}

/** Runs `work` with a signal that is also aborted after `ms`. */
async function hurried<T>(
  ms: number,
  signal: AbortSignal,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const late = new AbortController();
  const timer = setTimeout(() => late.abort(new Error("the connection timed out")), ms);
  try {
    return await work(AbortSignal.any([signal, late.signal]));
  } finally {
    clearTimeout(timer);
  }
}

export function mysqlDriver(text: string, settings: DriverSettings): Driver<Session> {
  const { source } = settings;
  const url = parseMysqlUrl(text, source);
  warnOfIgnoredParameters(settings, url.ignored);
  const login = loginOf(url, settings);
  const rules = rulesOf(settings);
  let { addresses } = url;
  const hostMs = url.connectTimeoutMs ?? CONNECT_TIMEOUT_MS / addresses.length;
  const sessions = new Set<Session>();

  function closePrepared(): boolean {
    const holders = [...sessions].filter(({ client }) => client._statements.size > 0);
    for (const { client } of holders) client._statements.clear();
    return holders.length > 0;
  }

  return {
    connectTimeoutMs: hostMs * addresses.length + MARGIN_MS,
    async connect({ signal, onLost }) {
      const session = await firstWritable(addresses, (address) =>
        hurried(hostMs, signal, (sooner) =>
          logIn(login, address, sooner, (client) => new Session(client, address, rules).setUp()),
        ),
      );
      // The next connection need not wait for a host that is down.
      addresses = [...new Set([session.address, ...url.addresses])];
      session.client.on("error", onLost);
      sessions.add(session);
      return session;
    },
    execute: (session, query) => session.run(query, closePrepared),
    cancel: (session, signal) => cancelStatement(session, login, sessions, signal),
    reset: (session) => session.reset(),
    close(session) {
      sessions.delete(session);
      return session.client.promise().end();
    },
    destroy(session) {
      sessions.delete(session);
      cut(session.client);
    },
    isAtWork,
    isAtConnectionLimit,
    isReadOnly,
    faultOf,
  };
}
