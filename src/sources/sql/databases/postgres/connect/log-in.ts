import type { Socket } from "node:net";
import pg from "pg";
import { propertyOf } from "../../../connections/driver.js";
import type { Destination, Host, Target } from "./destination.js";
import { isLocalSocket, openSocket } from "./socket.js";

export type KeyedClient = pg.Client & { readonly processID: number; readonly secretKey: number };

export interface Login {
  readonly client: KeyedClient;
  /** With the very address that was reached, of the several that a name may have. */
  readonly host: Host;
  readonly isEncrypted: boolean;
  /** Of the session that answered. It is the client's `processID` unless a pooler stands between. */
  readonly backendId: number;
  readonly isStandby: boolean;
  readonly isReadOnly: boolean;
}

const STATE = `SELECT pg_catalog.pg_backend_pid() AS "backendId", pg_catalog.pg_is_in_recovery() AS "isStandby",
  pg_catalog.current_setting('transaction_read_only') = 'on' AS "isReadOnly"`;
type State = Pick<Login, "backendId" | "isStandby" | "isReadOnly">;

const SUITS: Readonly<Record<Target, (state: State) => boolean>> = {
  any: () => true,
  "read-write": ({ isReadOnly }) => !isReadOnly,
  "read-only": ({ isReadOnly }) => isReadOnly,
  primary: ({ isStandby }) => !isStandby,
  standby: ({ isStandby }) => isStandby,
  "prefer-standby": ({ isStandby }) => isStandby,
};

const STARTING_OR_STOPPING = "57P03";
/** For so long, a host that gave no answer in time is tried last. */
const SILENT_HOST_MS = 10_000;
const silentUntil = new WeakMap<Host, number>();

const isFromServer = (error: unknown): boolean => propertyOf(error, "severity") !== undefined;

/** pg insists on connecting its stream, so an open one has to act that out. */
function asUnconnected(socket: Socket): Socket {
  const connect = (): Socket => {
    process.nextTick(() => socket.emit("connect"));
    return socket;
  };
  return Object.assign(socket, { connect });
}

/** pg would use channel binding, but not insist on it. This ends any other login before a password is sent. */
function requireChannelBinding({ connection }: pg.Client): void {
  let isBound = false;
  const refuse = (): void => {
    if (!isBound) connection.emit("error", new Error("the server logs in without channel binding"));
    if (!isBound) connection.stream.destroy();
  };
  connection.on("authenticationSASL", ({ mechanisms }: { mechanisms: string[] }) => {
    if (!("encrypted" in connection.stream && mechanisms.includes("SCRAM-SHA-256-PLUS"))) refuse();
  });
  connection.on("authenticationSASLFinal", () => (isBound = true));
  for (const event of ["authenticationCleartextPassword", "authenticationMD5Password", "readyForQuery"])
    connection.once(event, refuse);
}

async function logInOn(socket: Socket, host: Host, { login, encryption }: Destination): Promise<Login> {
  const isEncrypted = "encrypted" in socket;
  const address = socket.remoteAddress ?? host.address;
  const config = {
    ...login,
    host: host.name,
    port: host.port,
    stream: () => asUnconnected(socket),
    // The socket is already encrypted, whatever the PG variables would tell pg.
    ssl: false,
    sslnegotiation: "postgres" as const,
    enableChannelBinding: isEncrypted && encryption.channelBinding !== "disable",
  };
  try {
    const client = new pg.Client(config) as KeyedClient;
    client.on("error", () => undefined);
    if (encryption.channelBinding === "require") requireChannelBinding(client);
    await client.connect();
    const [state] = (await client.query<State>(STATE)).rows as [State];
    return { client, host: { ...host, address }, isEncrypted, ...state };
  } catch (error) {
    socket.destroy();
    throw error;
  }
}

/** `allow` and `prefer` try the other way when the login or the handshake is refused. */
async function tryEachWay(destination: Destination, host: Host, signal: AbortSignal): Promise<Login> {
  const [first, second] = isLocalSocket(host) ? [false] : destination.encryption.tries;
  const tls = !first ? "never" : second === undefined ? "always" : "offered";
  let socket: Socket | undefined;
  try {
    return await logInOn((socket = await openSocket(destination, host, tls, signal)), host, destination);
  } catch (error) {
    const isRefused = /^(28|08P01)/.test(String(propertyOf(error, "code")));
    // A host that cannot be reached, or a certificate's file that cannot be read, is no reason to go unencrypted.
    const calls = [error, propertyOf(error, "cause")].map((each) => String(propertyOf(each, "syscall")));
    const isUntried = calls.some((call) => /^(connect|getaddrinfo|open)$/.test(call));
    const mayHelp = socket ? isRefused && "encrypted" in socket === first : first && !isUntried;
    if (second === undefined || !mayHelp) throw error;
    const other = await openSocket(destination, host, second ? "always" : "never", signal).catch(() => {
      throw error;
    });
    return logInOn(other, host, destination);
  }
}

async function logInTo(destination: Destination, host: Host, signal: AbortSignal): Promise<Login> {
  signal.throwIfAborted();
  const attempt = new AbortController();
  const abort = (): void => attempt.abort(signal.reason);
  signal.addEventListener("abort", abort);
  const timer = setTimeout(() => {
    silentUntil.set(host, Date.now() + SILENT_HOST_MS);
    attempt.abort(Object.assign(new Error("timeout expired"), { code: "ETIMEDOUT" }));
  }, destination.timeoutMs);
  try {
    return await tryEachWay(destination, host, attempt.signal);
  } finally {
    clearTimeout(timer);
    signal.removeEventListener("abort", abort);
  }
}

function inOrder({ hosts, shufflesHosts }: Destination): Host[] {
  const rankOf = (host: Host): number =>
    ((silentUntil.get(host) ?? 0) > Date.now() ? 1 : 0) + (shufflesHosts ? Math.random() : 0);
  const ranked = hosts.map((host) => ({ host, rank: rankOf(host) }));
  return ranked.sort((a, b) => a.rank - b.rank).map(({ host }) => host);
}

/** Logs in to the first host that answers and suits `target_session_attrs`. As in libpq, a refused login ends the search. */
export async function logIn(destination: Destination, signal: AbortSignal): Promise<Login> {
  const { target } = destination;
  const unsuited: Host[] = [];
  let failure: unknown;
  for (const host of inOrder(destination)) {
    try {
      const login = await logInTo(destination, host, signal);
      if (SUITS[target](login)) return login;
      void login.client.end();
      unsuited.push(host);
    } catch (error) {
      if (isFromServer(error) && propertyOf(error, "code") !== STARTING_OR_STOPPING) throw error;
      failure = error;
    }
  }
  if (unsuited.length === 0) throw failure;
  if (target === "prefer-standby") return logIn({ ...destination, hosts: unsuited, target: "any" }, signal);
  throw new Error(`no host that answers is ${target}, as target_session_attrs asks`, { cause: failure });
}
