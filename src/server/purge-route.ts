import { createHash, timingSafeEqual } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { resolveVariables } from "../dataspace/config/variables.js";
import type { Engine } from "../execute/engine.js";
import { HttpError, type Route } from "./http.js";

const TARGET_PARTS = ["service", "function"];

/** As in `choose.billing=north`. */
const CHOICE = "choose.";

/** Purges for a client that has the configured token. Without a token, only a development server purges. */
export function purgeRoute({ model, cache }: Engine, dev: boolean): Route {
  const { purgeToken } = model.config.cache;
  return async (request, response) => {
    if (request.method !== "POST") {
      response.setHeader("allow", "POST");
      throw new HttpError(405, "BAD_USER_INPUT", "Purge with POST.");
    }
    refuseCrossSite(request);
    if (purgeToken !== undefined) {
      const expected = resolveVariables(purgeToken, model.directory, "cache.purgeToken");
      const given = /^Bearer +(.+)$/i.exec(request.headers.authorization ?? "")?.[1];
      if (given === undefined || !timingSafeEqual(hash(given), hash(expected))) {
        response.setHeader("www-authenticate", "Bearer");
        throw new HttpError(401, "UNAUTHENTICATED", "Purging needs cache.purgeToken as a bearer token.");
      }
    } else if (!dev) throw new HttpError(403, "FORBIDDEN", "To purge over HTTP, set cache.purgeToken.");

    const query = new URLSearchParams((request.url ?? "").replace(/^[^?]*/, ""));
    const unknown = [...query.keys()].find(
      (name) => !TARGET_PARTS.includes(name) && !name.startsWith(CHOICE),
    );
    if (unknown !== undefined)
      throw new HttpError(
        400,
        "BAD_USER_INPUT",
        `Purging takes "service", "function" and "choose.SOURCE", not "${unknown}".`,
      );
    const choices = [...query].flatMap(([name, choice]) =>
      name.startsWith(CHOICE) ? [[name.slice(CHOICE.length), choice] as const] : [],
    );
    if (new Map(choices).size < choices.length)
      throw new HttpError(400, "BAD_USER_INPUT", "Purging takes one choice for each source.");
    await cache.purge({
      choices: Object.fromEntries(choices),
      service: query.get("service") ?? undefined,
      function: query.get("function") ?? undefined,
    });
    response.writeHead(204).end();
  };
}

/** Stricter than `refuseOtherOrigins`: a page that `cors.origins` lets read may still not purge. */
function refuseCrossSite({ headers: { origin, host } }: IncomingMessage): void {
  if (origin !== undefined && !(URL.canParse(origin) && new URL(origin).host === host))
    throw new HttpError(403, "FORBIDDEN", "Requests from pages of other origins are refused.");
}

function hash(text: string): Buffer {
  return createHash("sha256").update(text).digest();
}
