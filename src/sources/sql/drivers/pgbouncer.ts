import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import pg, { type Client, type Query, type QueryArrayConfig } from "pg";
import { CONNECT_TIMEOUT_MS, type TextRow } from "./driver.js";
import { POSTGRES_SETTINGS } from "./postgres-session.js";

/** Behind PgBouncer in transaction mode, each transaction may run in a different session of the server. */

export type KeyedClient = Client & { readonly processID: number; readonly secretKey: number };

const CANCEL_REQUEST = 80877102;
const CANCEL_AGAIN_MS = 200;

const assignments = POSTGRES_SETTINGS.map(([name, value]) => `set_config('${name}', '${value}', true)`);
/** Gives no row, and lasts until the transaction ends. */
const LOCAL_SETTINGS = `SELECT WHERE concat(${assignments.join(", ")}) IS NULL`;

const running = new WeakMap<Client, object>();

/** A statement brings the settings with it, in the same round trip and so in the same transaction. */
export function throughPgBouncer(
  client: Client,
  config: QueryArrayConfig,
  isCommand = false,
): Query<TextRow> {
  const query = new pg.Query<TextRow>(
    isCommand ? config : ({ ...config, queryMode: "extended" } as QueryArrayConfig),
  );
  const submit = query.submit.bind(query);
  query.submit = (connection) => {
    running.set(client, query);
    if (isCommand) return submit(connection);
    connection.stream.cork();
    try {
      connection.parse({ name: "", text: LOCAL_SETTINGS, types: [] }, true);
      connection.bind({}, true);
      connection.execute({}, true);
      return submit(connection);
    } finally {
      connection.stream.uncork();
    }
  };
  const ended = (): boolean => running.get(client) === query && running.delete(client);
  return query.on("end", ended).on("error", ended);
}

/**
 * The client's process id is PgBouncer's invention, which only the protocol's own request can translate.
 * PgBouncer drops that request while the statement waits for a session, so it is repeated.
 */
export async function cancelThroughPgBouncer(client: KeyedClient): Promise<void> {
  const query = running.get(client);
  const isRunning = (): boolean => query !== undefined && running.get(client) === query;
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
