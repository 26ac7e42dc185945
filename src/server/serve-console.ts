import type { IncomingMessage, ServerResponse } from "node:http";
import type { CallerAccess } from "../access/caller-access.js";
import type { Caller } from "../access/caller.js";
import type { Catalog } from "../catalog/catalog.js";
import type { Diagnostic } from "../common/diagnostic.js";
import { DataspaceError } from "../common/errors.js";
import { CONTENT_SECURITY_POLICY, PAGE, readAsset } from "../console/assets.js";
import { overviewOf } from "../console/overview.js";
import { problemsFor } from "../console/problems.js";
import { runFunction, runRequestSchema } from "../console/run-function.js";
import { serviceDetail } from "../console/service-detail.js";
import { diagnose } from "../diagnose.js";
import { asksForCurrentData } from "../execute/cache/current-data.js";
import type { Engine } from "../execute/engine.js";
import type { RequestObserver } from "../execute/observer.js";
import { refuseOtherOrigins } from "./admit.js";
import type { ConsolePath } from "./console-paths.js";
import { disconnectSignal, HttpError, mediaType, send, type Route } from "./http.js";
import { challenge, identify, isStranger, maySeeMetadata, unauthenticated } from "./identify.js";
import { readJson } from "./read-json.js";
import { refusalOf } from "./refused-reload.js";

interface Question {
  readonly request: IncomingMessage;
  readonly caller: Caller;
  readonly access: CallerAccess;
  readonly catalog: Catalog;
  readonly observer: RequestObserver | undefined;
  readonly signal: AbortSignal;
}

/** The page's files hold nothing of the dataspace, so they open for anyone. What they ask for needs an identity. */
export function serveConsole(engine: Engine): Record<ConsolePath, Route> {
  const { model } = engine;
  let diagnosing: Promise<Diagnostic[]> | undefined;
  return {
    "/console": file("text/html", () => PAGE),
    "/console/": (_request, response) => void response.writeHead(302, { location: "../console" }).end(),
    "/console/console.js": file("text/javascript", () => readAsset("console.js")),
    "/console/console.css": file("text/css", () => readAsset("console.css")),
    "/console/api/overview": api(engine, "GET", ({ catalog }) => overviewOf(model, catalog)),
    "/console/api/service": api(engine, "GET", ({ request, catalog, access }) => {
      const id = new URLSearchParams(request.url?.replace(/^[^?]*/, "")).get("id") ?? "";
      const detail = serviceDetail(model, catalog, access.restrictions, id);
      if (!detail) throw new HttpError(404, "NOT_FOUND", `There is no service "${id}".`);
      return detail;
    }),
    "/console/api/problems": api(engine, "GET", async ({ catalog, access }) => {
      const diagnostics = await (diagnosing ??= diagnose(model, engine.facts));
      return problemsFor(model, catalog, access.restrictions, { diagnostics, refusal: refusalOf(model) });
    }),
    "/console/api/run": api(engine, "POST", async ({ request, caller, observer, signal }) => {
      refuseOtherOrigins(model, request);
      if (mediaType(request) !== "application/json")
        throw new HttpError(415, "BAD_USER_INPUT", "Send the call as application/json.");
      const shape = "{service, function, arguments, filter, choices}";
      const call = await readJson(request, model.config.limits.maxBodyBytes, runRequestSchema, shape);
      return runFunction(engine, call, {
        caller,
        observer,
        signal,
        headers: request.headers,
        currentData: asksForCurrentData(request.headers),
      });
    }),
  };
}

function file(type: string, read: () => Promise<string> | string): Route {
  return async (request, response) => {
    allowOnly("GET", request, response);
    response.setHeader("content-security-policy", CONTENT_SECURITY_POLICY);
    response.setHeader("cache-control", "no-cache");
    send(response, 200, type, await read());
  };
}

function api(
  engine: Engine,
  method: "GET" | "POST",
  answer: (question: Question) => Promise<object> | object,
): Route {
  const { model } = engine;
  return async (request, response, observer) => {
    const signal = disconnectSignal(response);
    response.setHeader("cache-control", "no-store");
    try {
      const caller = await identify(model, request, response);
      observer?.identified(caller);
      if (!maySeeMetadata(model, caller)) throw unauthenticated(model, response);
      allowOnly(method, request, response);
      const access = engine.access.of(caller);
      const catalog = engine.catalogs.of(access, { internals: !isStranger(model, caller) });
      const body = await answer({ request, caller, access, catalog, observer, signal });
      send(response, 200, "application/json", JSON.stringify(body));
    } catch (error) {
      if (!(error instanceof DataspaceError) || error.code !== "UNAUTHENTICATED") throw error;
      // The page has a form of its own, which a Basic challenge would cover with the browser's dialog.
      if (request.headers["x-requested-with"])
        response.setHeader("www-authenticate", 'Form realm="dataspace"');
      else challenge(model, response);
      throw error;
    }
  };
}

function allowOnly(method: "GET" | "POST", request: IncomingMessage, response: ServerResponse): void {
  const allowed = method === "GET" ? ["GET", "HEAD"] : [method];
  if (allowed.includes(request.method ?? "")) return;
  response.setHeader("allow", allowed.join(", "));
  throw new HttpError(405, "BAD_USER_INPUT", `Use ${method} here.`);
}
