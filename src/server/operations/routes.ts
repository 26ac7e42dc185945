import type { ServerResponse } from "node:http";
import type { Model } from "../../dataspace/model/model.js";
import { send, type Route } from "../http.js";
import { requireIdentity } from "../identify.js";
import type { Metrics } from "./metrics.js";
import type { SourceHealth } from "./source-health.js";
import type { Traffic } from "./traffic.js";

function sendStatus(
  response: ServerResponse,
  status: "ok" | "draining" | "unavailable",
  more?: object,
): void {
  response.setHeader("cache-control", "no-store");
  send(response, status === "ok" ? 200 : 503, "application/json", JSON.stringify({ status, ...more }));
}

export const healthRoute: Route = (_request, response) => sendStatus(response, "ok");

/** Anyone may ask, so it does not say which required source is down. The log and the metrics do. */
export function readinessRoute(traffic: Traffic, sources: SourceHealth): Route {
  return async (_request, response) => {
    const health = traffic.isDraining ? undefined : await sources.readiness();
    if (!health || traffic.isDraining) return sendStatus(response, "draining");
    const states = [...health.optional].map(([name, isUp]) => [name, isUp ? "up" : "down"] as const);
    const optional = states.length > 0 ? Object.fromEntries(states) : undefined;
    sendStatus(response, health.isReady ? "ok" : "unavailable", { optional });
  };
}

export function metricsRoute(model: Model, metrics: Metrics): Route {
  return async (request, response) => {
    if (!model.config.metrics.public) await requireIdentity(model, request, response);
    send(response, 200, "text/plain; version=0.0.4", await metrics.text());
  };
}
