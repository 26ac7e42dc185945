import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import type { Client } from "pg";
import { CONNECT_TIMEOUT_MS, type Query } from "../../connections/driver.js";
import { Exchange } from "./exchange.js";

/** Behind PgBouncer in transaction mode, each transaction may run in a different session of the server. */

export type KeyedClient = Client & { readonly processID: number; readonly secretKey: number };

const CANCEL_REQUEST = 80877102;
const CANCEL_AGAIN_MS = 200;

const latest = new WeakMap<Client, Exchange>();

/** A statement brings the settings with it as `prelude`, in the same round trip and so in the same transaction. */
export function throughPgBouncer(client: Client, query: Query, prelude: string): Exchange {
  const { sql, isCommand, onResult } = query;
  const exchange = new Exchange(sql, [query], isCommand ? { isSimple: true } : { prelude, onResult });
  latest.set(client, exchange);
  // An idle connection must not keep the rows.
  exchange.results
    .then(() => latest.get(client) === exchange && latest.delete(client))
    .catch(() => undefined);
  return exchange;
}

/**
 * The client's process id is PgBouncer's invention, which only the protocol's own request can translate.
 * PgBouncer drops that request while the statement waits for a session, so it is repeated.
 */
export async function cancelThroughPgBouncer(client: KeyedClient): Promise<void> {
  const exchange = latest.get(client);
  const isRunning = (): boolean => exchange?.isRunning === true;
  for (let pause = 10; isRunning(); pause = Math.min(pause * 2, CANCEL_AGAIN_MS)) {
    await requestCancel(client);
    if (isRunning()) await sleep(pause);
  }
}

function requestCancel({ host, port, processID, secretKey }: KeyedClient): Promise<void> {
  const request = Buffer.alloc(16);
  for (const [index, word] of [request.length, CANCEL_REQUEST, processID, secretKey].entries())
    request.writeInt32BE(word, index * 4);
  return new Promise((resolve, reject) => {
    const socket = host.startsWith("/") ? connect(`${host}/.s.PGSQL.${port}`) : connect(port, host);
    socket.setTimeout(CONNECT_TIMEOUT_MS, () => socket.destroy());
    socket.on("error", reject).on("close", () => resolve());
    socket.resume().write(request);
  });
}
