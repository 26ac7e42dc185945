import type { IncomingMessage, ServerResponse } from "node:http";
import type { Server, Socket } from "node:net";
import type { Model } from "../dataspace/model/model.js";
import { HttpError, mediaType } from "./http.js";
import { isLoopback } from "./loopback.js";

const PREFLIGHT_SECONDS = 600;

/** Runs before every route. It gives false when it has answered the request itself. */
export function admitRequests(model: Model): (request: IncomingMessage, response: ServerResponse) => boolean {
  const { allowedHosts, publicUrl, cors } = model.config;
  const names = [...allowedHosts, ...(publicUrl ? [new URL(publicUrl).hostname] : [])];
  const hosts = new Set(names.map((name) => name.toLowerCase()));
  const choosers = [...model.config.sources.values()].flatMap(({ choose }) => choose?.by ?? []);
  const choosingHeaders = [...new Set(choosers.flatMap(({ header }) => header ?? []))];

  return (request, response) => {
    if (listensOnLoopback(request.socket)) checkHost(request, hosts);
    const { origin } = request.headers;
    const isPreflight = request.method === "OPTIONS" && "access-control-request-method" in request.headers;
    if (cors.origins.length > 0) response.appendHeader("vary", "Origin");
    // A module can choose by anything, so `vary` alone would not keep one database's answer from another's caller.
    if (choosers.length > 0) response.setHeader("cache-control", "private, no-store");
    for (const header of choosingHeaders) response.appendHeader("vary", header);
    if (origin === undefined) return true;
    if (!isListed(model, origin)) {
      if (isPreflight) throw foreignOrigin();
      return true;
    }
    response.setHeader("access-control-allow-origin", cors.origins.includes("*") ? "*" : origin);
    response.setHeader("access-control-expose-headers", "www-authenticate, retry-after, x-request-id");
    if (cors.credentials) response.setHeader("access-control-allow-credentials", "true");
    if (!isPreflight) return true;
    response.writeHead(204, {
      "access-control-allow-methods": "GET, POST",
      "access-control-allow-headers": request.headers["access-control-request-headers"] ?? "",
      "access-control-max-age": String(PREFLIGHT_SECONDS),
    });
    response.end();
    return false;
  };
}

/** Browsers name the origin of every POST. Plain text is sent without asking first, so no listed origin may use it. */
export function refuseOtherOrigins(model: Model, request: IncomingMessage): void {
  const { origin, host, "sec-fetch-site": site } = request.headers;
  if (origin === undefined) {
    if (site === "cross-site" || site === "same-site") throw foreignOrigin();
    return;
  }
  const { publicUrl } = model.config;
  const isOwn =
    (URL.canParse(origin) && new URL(origin).host === host) ||
    (publicUrl !== undefined && new URL(publicUrl).origin === origin);
  if (!isOwn && (mediaType(request) === "text/plain" || !isListed(model, origin))) throw foreignOrigin();
}

function isListed({ config: { cors } }: Model, origin: string): boolean {
  return cors.origins.includes(origin) || cors.origins.includes("*");
}

function foreignOrigin(): HttpError {
  return new HttpError(
    403,
    "FORBIDDEN",
    "Requests from pages of other origins are refused. See cors.origins.",
  );
}

/** A page can point its own site's name at 127.0.0.1, and would then count as our origin. */
function checkHost({ headers: { host } }: IncomingMessage, allowed: ReadonlySet<string>): void {
  // Browsers always send one. Some load balancers' probes do not.
  if (host === undefined) return;
  const name = host.replace(/:\d*$/, "").toLowerCase();
  if (isLoopback(name) || name.endsWith(".localhost") || allowed.has(name)) return;
  throw new HttpError(
    403,
    "FORBIDDEN",
    "The Host header names another server. Behind a proxy, set publicUrl or allowedHosts.",
  );
}

/** Remembered, since a server that is draining no longer has an address. */
const loopbackServers = new WeakMap<Server, boolean>();

function listensOnLoopback({ server, localAddress = "" }: Socket & { server?: Server }): boolean {
  const known = server && loopbackServers.get(server);
  if (known !== undefined) return known;
  const address = server?.address();
  if (!server || !address) return isLoopback(localAddress);
  const isLocal = typeof address !== "string" && isLoopback(address.address);
  loopbackServers.set(server, isLocal);
  return isLocal;
}
