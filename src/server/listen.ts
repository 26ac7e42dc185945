import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer, type RequestListener, type Server } from "node:http";
import { createServer as createHttpsServer } from "node:https";
import { isIPv6, type AddressInfo } from "node:net";
import { resolve } from "node:path";
import { authenticatorFor } from "../access/authenticate.js";
import { DataspaceError } from "../common/errors.js";
import { resolveVariables } from "../dataspace/config/variables.js";
import type { Model } from "../dataspace/model/model.js";
import { isLoopback } from "./loopback.js";

const DEFAULT_HOST = "127.0.0.1";

/**
 * A request that is sent just as we close an idle connection is lost, so the other side must close first. Load
 * balancers commonly wait for 60 s, and Node by itself for only 5.
 */
const KEEP_ALIVE_MS = 75_000;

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

function serverFor({ config: { tls }, directory }: Model, handler: RequestListener): Server {
  if (!tls) return createServer(handler);
  const read = (setting: "cert" | "key"): Buffer => {
    const path = resolve(directory, resolveVariables(tls[setting], directory, `tls.${setting}`));
    try {
      return readFileSync(path);
    } catch (error) {
      // The key itself may have been given in place of its path, so the path is not quoted.
      const { code = "" } = error as NodeJS.ErrnoException;
      throw new DataspaceError("BAD_CONFIG", `The file that tls.${setting} names cannot be read (${code}).`);
    }
  };
  const passphrase = tls.passphrase && resolveVariables(tls.passphrase, directory, "tls.passphrase");
  const options = { cert: read("cert"), key: read("key"), passphrase };
  try {
    return createHttpsServer(options, handler);
  } catch (cause) {
    throw new DataspaceError(
      "BAD_CONFIG",
      `tls.cert and tls.key must be a PEM certificate and its key: ${(cause as Error).message}.`,
      { cause },
    );
  }
}
