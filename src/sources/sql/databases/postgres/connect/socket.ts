import { once } from "node:events";
import { connect, type Socket } from "node:net";
import { connect as connectTls } from "node:tls";
import { DataspaceError } from "../../../../../common/errors.js";
import { certificateRemedy, tlsOptions } from "../../tls-options.js";
import type { Destination, Host } from "./destination.js";

const SSL_REQUEST = 80877103;

/** A message that comes before any login: its length, then numbers. */
export function openingMessage(...words: number[]): Buffer {
  const message = Buffer.alloc(4 + words.length * 4);
  for (const [index, word] of [message.length, ...words].entries()) message.writeInt32BE(word, index * 4);
  return message;
}

export const isLocalSocket = ({ address }: Host): boolean => address.startsWith("/");

async function agreesToTls(socket: Socket): Promise<boolean> {
  socket.write(openingMessage(SSL_REQUEST));
  const closed = once(socket, "close").then(() => [""]);
  const answer = String((await Promise.race([once(socket, "data"), closed]))[0]);
  // Whatever follows the one letter came unencrypted, and may be anyone's.
  if (answer === "S" || answer === "N") return answer === "S";
  throw new Error("the server gave no proper answer to the request for TLS");
}

function explained(error: unknown, { source, encryption }: Destination): unknown {
  const remedy = certificateRemedy(error);
  if (remedy === undefined) return error;
  const what = `Source "${source}" is unavailable: its certificate was refused (${(error as Error).message.trim()}).`;
  const message = [what, remedy, encryption.hint].filter(Boolean).join(" ");
  return new DataspaceError("SOURCE_UNAVAILABLE", message, { cause: error });
}

/**
 * A socket that is ready for a login or a request to cancel, until `signal` destroys it. pg could open one itself,
 * but not for a cancel, nor under another name than the host's. `offered` goes on in the clear if the server has no TLS.
 */
export async function openSocket(
  destination: Destination,
  host: Host,
  tls: "never" | "offered" | "always",
  signal: AbortSignal,
): Promise<Socket> {
  signal.throwIfAborted();
  const { request, handshake, isDirect } = destination.encryption;
  const { name, address, port } = host;
  const plain = isLocalSocket(host) ? connect(`${address}/.s.PGSQL.${port}`) : connect(port, address);
  let socket = plain.setNoDelay().on("error", () => undefined);
  signal.addEventListener("abort", () => socket.destroy(signal.reason as Error), { once: true });
  try {
    await once(plain, "connect");
    if (tls === "never") return plain;
    if (!isDirect && !(await agreesToTls(plain))) {
      if (tls === "offered") return plain;
      throw new Error("TLS is asked for, but the server does not offer it");
    }
    const options = { ...tlsOptions(request, name, destination.source), ...handshake };
    socket = connectTls({ ...options, socket: plain }).on("error", () => undefined);
    await once(socket, "secureConnect");
    return socket;
  } catch (error) {
    socket.destroy();
    throw explained(error, destination);
  }
}
