import { once } from "node:events";
import type { Destination } from "./destination.js";
import type { Login } from "./log-in.js";
import { openingMessage, openSocket } from "./socket.js";

const CANCEL_REQUEST = 80877102;

/**
 * Needs no login, and so no free connection. The secret key fits this login alone, and a pooler translates it.
 * The server hangs up once it has acted, so after that the request cannot hit a later statement.
 */
export async function requestCancel(
  destination: Destination,
  login: Login,
  signal: AbortSignal,
): Promise<void> {
  const { client, host, isEncrypted } = login;
  const socket = await openSocket(destination, host, isEncrypted ? "always" : "never", signal);
  socket.resume().write(openingMessage(CANCEL_REQUEST, client.processID, client.secretKey));
  await once(socket, "close").catch(() => signal.throwIfAborted());
}
