import { once } from "node:events";
import { createServer, type RequestListener, type Server } from "node:http";
import { createServer as createHttpsServer, Server as HttpsServer } from "node:https";
import { isIPv6, type AddressInfo } from "node:net";
import { authenticatorFor } from "../access/authenticate.js";
import { DataspaceError, required } from "../common/errors.js";
import type { Model } from "../dataspace/model/model.js";
import { readCertificate, refuseExpired } from "./certificate.js";
import { isLoopback } from "./loopback.js";
import { stallMs } from "./stalls.js";

const DEFAULT_HOST = "127.0.0.1";

/**
 * A request that is sent just as we close an idle connection is lost, so the other side must close first. Load
 * balancers commonly wait for 60 s, and Node by itself for only 5.
 */
const KEEP_ALIVE_MS = 75_000;

/** The most time for a TLS handshake, and again for a request's headers. */
const MAX_OPENING_MS = 60_000;

/** How often Node looks for late headers. */
const CHECK_CONNECTIONS_MS = 1_000;

const LISTEN_FAULTS = new Map([
  ["EADDRINUSE", "the port is in use"],
  ["EACCES", "permission is denied"],
  ["EADDRNOTAVAIL", "that is not an address of this machine"],
]);

interface Exposure {
  readonly host?: string | undefined;
  readonly dev?: boolean | undefined;
}

/** Refuses to serve other machines by accident, or with an `auth` whose variables are not set. */
export function checkExposure(model: Model, { host = DEFAULT_HOST, dev = false }: Exposure): void {
  const refuse = (reason: string): never => {
    throw new DataspaceError("BAD_CONFIG", `Refusing to listen on ${host || "every address"} ${reason}.`);
  };
  if (!isLoopback(host)) {
    if (dev) refuse("with --dev, which is for this machine only. Leave out --dev or --host");
    if (!model.config.auth.declared)
      refuse("without auth. Set auth.jwt or auth.users, or `auth: none` to let everyone in");
  }
  authenticatorFor(model).checkSettings();
}

export async function listen(
  model: Model,
  handler: RequestListener,
  { port = 4000, host = DEFAULT_HOST, dev }: Exposure & { readonly port?: number | undefined },
): Promise<{ server: Server; url: string }> {
  checkExposure(model, { host, dev });
  const server = serverFor(model, handler);
  server.keepAliveTimeout = KEEP_ALIVE_MS;
  try {
    await once(server.listen(port, host), "listening");
  } catch (cause) {
    const { code = "LISTEN_FAILED", message } = cause as NodeJS.ErrnoException;
    throw new DataspaceError(
      code,
      `Cannot listen on ${host}:${port}: ${LISTEN_FAULTS.get(code) ?? message}.`,
      { cause },
    );
  }
  const authority = `${isIPv6(host) ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`;
  return { server, url: `${model.config.tls ? "https" : "http"}://${authority}` };
}

function serverFor(model: Model, handler: RequestListener): Server {
  const certificate = readCertificate(model);
  const options = { headersTimeout: openingMs(model), connectionsCheckingInterval: CHECK_CONNECTIONS_MS };
  return certificate
    ? createHttpsServer({ ...options, ...certificate, handshakeTimeout: openingMs(model) }, handler)
    : createServer(options, handler);
}

function openingMs({ config }: Model): number {
  return Math.min(stallMs(config.limits), MAX_OPENING_MS);
}

/** For the connections to come. If the certificate is bad, this throws, and the server keeps the one that it has. */
export function renewListener(server: Server, model: Model): void {
  server.headersTimeout = openingMs(model);
  if (!(server instanceof HttpsServer)) return;
  const certificate = required(readCertificate(model), "the certificate");
  refuseExpired(certificate);
  server.setSecureContext(certificate);
}
