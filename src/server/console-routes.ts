import type { Engine } from "../execute/engine.js";
import { HttpError, type Route } from "./http.js";

const PATHS = [
  "/console",
  "/console/",
  "/console/console.js",
  "/console/console.css",
  "/console/api/overview",
  "/console/api/service",
  "/console/api/problems",
  "/console/api/run",
] as const;

export type ConsolePath = (typeof PATHS)[number];

/** By path. The console's code is loaded on the first visit. */
export function consoleRoutes(
  engine: Engine,
  dev: boolean,
  limit: (route: Route) => Route,
): [string, Route][] {
  let loading: Promise<Readonly<Record<ConsolePath, Route>>> | undefined;
  return PATHS.map((path) => [
    path,
    limit(async (request, response, observer) => {
      if (!dev)
        throw new HttpError(
          404,
          "NOT_FOUND",
          "The console is off. To turn it on, start the server with `dataspace serve --dev`.",
        );
      loading ??= import("./serve-console.js").then(({ serveConsole }) => serveConsole(engine));
      await (await loading)[path](request, response, observer);
    }),
  ]);
}
