import { once } from "node:events";
import {
  createServer,
  type IncomingMessage,
  type RequestListener,
  type Server,
  type ServerResponse,
} from "node:http";
import { isIPv6, type AddressInfo } from "node:net";
import type { ExecutionResult, GraphQLSchema } from "graphql";
import { DataspaceError } from "../common/errors.js";
import type { Engine } from "../execute/engine.js";
import { clientError, type ErrorPolicy } from "../graphql/client-error.js";
import type { Operation } from "../graphql/execute-operation.js";
import { graphiqlPage } from "./graphiql.js";
import { graphqlRoute } from "./graphql-route.js";
import { HttpError, send, sendError, type Route } from "./http.js";
import { purgeRoute } from "./purge-route.js";
import { soapRoutes } from "./soap-route.js";
import { startGraphql } from "./start-graphql.js";
import { xqueryRoute } from "./xquery-route.js";

/** How long `close` lets running requests finish. */
const CLOSE_GRACE_MS = 5_000;

const LISTEN_FAULTS = new Map([
  ["EADDRINUSE", "the port is in use"],
  ["EACCES", "permission is denied"],
  ["EADDRNOTAVAIL", "that is not an address of this machine"],
]);

const STATUS_BY_CODE = new Map([
  ["INTERNAL_SERVER_ERROR", 500],
  ["SOURCE_UNAVAILABLE", 503],
  ["TIMEOUT", 504],
]);

export interface GatewayOptions {
  /** Adds explain, `POST /xquery` and detailed errors. */
  readonly dev?: boolean | undefined;
  /** Receives unexpected errors. By default they go to standard error. */
  readonly logError?: ((error: unknown) => void) | undefined;
}

export interface ListenOptions {
  /** 4000 by default; 0 takes a free one. */
  readonly port?: number | undefined;
  /** 127.0.0.1 by default. */
  readonly host?: string | undefined;
}

export interface Gateway {
  readonly schema: GraphQLSchema;
  readonly handler: RequestListener;
  /** Runs one operation without HTTP. */
  execute(operation: Operation): Promise<ExecutionResult>;
  /** Resolves to the server's URL, such as `http://127.0.0.1:4000`, to which `/graphql` is added. */
  listen(options?: ListenOptions): Promise<string>;
  /** Stops listening. The dataspace stays open. */
  close(): Promise<void>;
}

export async function createGateway(
  { engine }: { readonly engine: Engine },
  { dev = false, logError = console.error }: GatewayOptions = {},
): Promise<Gateway> {
  const policy: ErrorPolicy = { dev, logError };
  const { api, executor, stop: stopComposing } = await startGraphql(engine, policy);
  const graphiql = (): Promise<string> => graphiqlPage(engine.model.directory, api);

  const routes = new Map<string, Route>([
    ["/", (_request, response) => void response.writeHead(302, { location: "graphql" }).end()],
    ["/graphql", graphqlRoute({ executor, policy, graphiql })],
    ["/cache/purge", purgeRoute(engine, policy.dev)],
    ["/healthz", (_request, response) => send(response, 200, "application/json", '{"status":"ok"}')],
  ]);
  if (dev) routes.set("/xquery", xqueryRoute(engine));
  const mapRoutes = soapRoutes(engine, policy);
  const routeAt = (path: string): Route | undefined => routes.get(path) ?? mapRoutes(path);
  const handler: RequestListener = (request, response) => void dispatch(routeAt, policy, request, response);

  const servers: Server[] = [];
  return {
    get schema() {
      return executor.router.schema;
    },
    handler,
    execute: (operation) => executor.executeText(operation),
    async listen({ port = 4000, host = "127.0.0.1" } = {}) {
      const server = await listen(createServer(handler), port, host);
      servers.push(server);
      return `http://${isIPv6(host) ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`;
    },
    async close() {
      stopComposing();
      await Promise.all(servers.splice(0).map(stop));
    },
  };
}

async function dispatch(
  routeAt: (path: string) => Route | undefined,
  policy: ErrorPolicy,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  try {
    const path = (request.url ?? "").replace(/\?.*/s, "");
    const route = routeAt(path);
    if (!route) throw new HttpError(404, "NOT_FOUND", `There is nothing at ${path}. GraphQL is at /graphql.`);
    await route(request, response);
  } catch (error) {
    if (response.destroyed) return;
    const shown = clientError(error, policy);
    const status = error instanceof HttpError ? error.status : STATUS_BY_CODE.get(shown.extensions.code);
    if (response.headersSent) response.destroy();
    else sendError(response, status ?? 400, shown);
  }
}

async function listen(server: Server, port: number, host: string): Promise<Server> {
  try {
    await once(server.listen(port, host), "listening");
    return server;
  } catch (cause) {
    const { code = "LISTEN_FAILED", message } = cause as NodeJS.ErrnoException;
    throw new DataspaceError(
      code,
      `Cannot listen on ${host}:${port}: ${LISTEN_FAULTS.get(code) ?? message}.`,
      { cause },
    );
  }
}

async function stop(server: Server): Promise<void> {
  const closed = once(server.close(), "close");
  // Connections that are busy now stay open after their response, unless they are closed once idle.
  const sweep = setInterval(() => server.closeIdleConnections(), 20);
  const deadline = setTimeout(() => server.closeAllConnections(), CLOSE_GRACE_MS);
  await closed;
  clearInterval(sweep);
  clearTimeout(deadline);
}
