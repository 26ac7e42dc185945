import type { Engine } from "../execute/engine.js";
import { CONSOLE_PATHS, type ConsolePath } from "./console-paths.js";
import { HttpError, type Route } from "./http.js";

/** By path. The console's code is loaded on the first visit. */
export function consoleRoutes(
  engine: Engine,
  dev: boolean,
  limit: (route: Route) => Route,
): [string, Route][] {
  let loading: Promise<Readonly<Record<ConsolePath, Route>>> | undefined;
  return CONSOLE_PATHS.map((path) => [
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
