import type { IncomingMessage, ServerResponse } from "node:http";
import type { DataspaceError } from "../common/errors.js";
import type { Engine } from "../execute/engine.js";
import type { RequestObserver } from "../execute/observer.js";
import { clientError, type ErrorPolicy } from "../graphql/client-error.js";
import { admitRequests } from "./admit.js";
import { consoleRoutes } from "./console-routes.js";
import { graphiqlPage } from "./graphiql.js";
import { graphqlRoute } from "./graphql-route.js";
import { HttpError, sendError, type Route } from "./http.js";
import type { InFlight } from "./in-flight.js";
import type { Instruments } from "./operations/observation.js";
import { healthRoute, metricsRoute, readinessRoute } from "./operations/routes.js";
import { SourceHealth } from "./operations/source-health.js";
import type { Traffic } from "./operations/traffic.js";
import { purgeRoute } from "./purge-route.js";
import { soapRoutes } from "./soap-route.js";
import { startGraphql, type GraphqlService } from "./start-graphql.js";
import { xqueryRoute } from "./xquery-route.js";

const STATUS_BY_CODE = new Map([
  ["UNAUTHENTICATED", 401],
  ["FORBIDDEN", 403],
  ["INTERNAL_SERVER_ERROR", 500],
  ["SOURCE_UNAVAILABLE", 503],
  ["TIMEOUT", 504],
]);

export interface Servable {
  readonly engine: Engine;
  close(): Promise<void>;
}

/** What stays when the model is replaced. */
export interface Surroundings extends Instruments {
  readonly traffic: Traffic;
  readonly inFlight: InFlight;
  readonly policy: ErrorPolicy;
  /** Hears of problems with subgraphs. */
  report(problem: DataspaceError): void;
}

/** The routes of one model. A request keeps the one that it began on. */
export class ServedModel {
  readonly engine: Engine;
  readonly health: SourceHealth;
  readonly #policy: ErrorPolicy;
  readonly #routes: ReadonlyMap<string, Route>;
  readonly #mapRoutes: ReturnType<typeof soapRoutes>;
  readonly #admit: ReturnType<typeof admitRequests>;
  readonly #limit: (route: Route) => Route;
  #holders = 0;
  #whenIdle: (() => void) | undefined;

  static async start(dataspace: Servable, surroundings: Surroundings): Promise<ServedModel> {
    dataspace.engine.sources.onWarning((source, message) =>
      surroundings.log.write("warn", message, { source }),
    );
    const graphql = await startGraphql(dataspace.engine, surroundings.policy, surroundings.report);
    try {
      return new ServedModel(dataspace, graphql, surroundings);
    } catch (error) {
      graphql.stop();
      throw error;
    }
  }

  private constructor(
    private readonly dataspace: Servable,
    readonly graphql: GraphqlService,
    { log, metrics, traffic, inFlight, policy }: Surroundings,
  ) {
    const { engine } = dataspace;
    const { model } = engine;
    const { api, executor } = graphql;
    const graphiql = (): Promise<string> => graphiqlPage(model.directory, api);
    const limit = (route: Route): Route => inFlight.limit(route, model.config.limits);
    this.engine = engine;
    this.#limit = limit;
    this.health = new SourceHealth(engine, log);
    metrics.addCache(engine.cache.counts);
    this.#policy = policy;
    this.#admit = admitRequests(model);
    this.#mapRoutes = soapRoutes(engine, policy);
    this.#routes = new Map<string, Route>([
      ["/", (_request, response) => void response.writeHead(302, { location: "graphql" }).end()],
      ["/graphql", limit(graphqlRoute({ engine, executor, policy, graphiql }))],
      ["/xquery", limit(xqueryRoute(engine, { dev: policy.dev }))],
      ...consoleRoutes(engine, policy.dev, limit),
      ["/cache/purge", limit(purgeRoute(engine, policy.dev))],
      ["/healthz", healthRoute],
      ["/readyz", readinessRoute(traffic, this.health)],
      ["/metrics", metricsRoute(model, metrics)],
    ]);
  }

  /** The name is for logs and labels, so it is never the client's own text. */
  routeOf({ url = "" }: IncomingMessage): { name: string; route: Route } {
    const path = url.replace(/\?.*/s, "");
    const route = this.#routes.get(path);
    if (route) return { name: path, route };
    const mapRoute = this.#mapRoutes(path);
    if (mapRoute) return { name: "soap", route: this.#limit(mapRoute) };
    return {
      name: "unknown",
      route: () => {
        throw new HttpError(404, "NOT_FOUND", `There is nothing at ${path}. GraphQL is at /graphql.`);
      },
    };
  }

  /** Never rejects. */
  async answer(
    route: Route,
    request: IncomingMessage,
    response: ServerResponse,
    observer: RequestObserver,
  ): Promise<void> {
    try {
      if (this.#admit(request, response)) await route(request, response, observer);
    } catch (error) {
      if (response.destroyed || request.socket.destroyed) return;
      const shown = clientError(error, this.#policy, observer);
      observer.failed(shown.extensions.code);
      const status = error instanceof HttpError ? error.status : STATUS_BY_CODE.get(shown.extensions.code);
      if (response.headersSent) response.destroy();
      else sendError(response, status ?? 400, shown);
    }
  }

  hold(): this {
    this.#holders++;
    return this;
  }

  release(): void {
    if (--this.#holders === 0) this.#whenIdle?.();
  }

  /** Closes the dataspace once nothing holds it. */
  async retire(): Promise<void> {
    if (this.#holders > 0) await new Promise<void>((resolve) => (this.#whenIdle = resolve));
    this.graphql.stop();
    await this.dataspace.close();
  }
}
