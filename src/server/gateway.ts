import type { IncomingMessage, RequestListener, Server, ServerResponse } from "node:http";
import type { ExecutionResult, GraphQLSchema } from "graphql";
import { DataspaceError } from "../common/errors.js";
import { within } from "../common/within.js";
import type { Operation } from "../graphql/execute-operation.js";
import { forgetUserModules } from "../sources/script/user-module.js";
import { InFlight, placeOf } from "./in-flight.js";
import { checkExposure, listen, renewListener } from "./listen.js";
import { addGauges } from "./operations/gauges.js";
import { Log, type LogDestination } from "./operations/log.js";
import { Metrics, type MetricsSharing } from "./operations/metrics.js";
import { Observation } from "./operations/observation.js";
import { Traffic } from "./operations/traffic.js";
import { ServedModel, type Servable, type Surroundings } from "./served-model.js";
import { Stalls } from "./stalls.js";

/** How long `drain` waits for a request that may be on its way over an idle connection. */
const LINGER_MS = 250;

/** How long a stop waits for a reload that is under way, and for former dataspaces to close. */
const SETTLE_MS = 2_000;

/** What nginx logs for a client that left before it had its answer. */
const CLIENT_CLOSED = 499;

export interface GatewayOptions {
  /** Adds explain, ad hoc XQuery for everyone, and detailed errors. */
  readonly dev?: boolean | undefined;
  /** Receives the JSON log and the audit lines. Without it, only errors are logged, to standard error. */
  readonly log?: LogDestination | undefined;
  /** Receives unexpected errors, in place of the log. */
  readonly logError?: ((error: unknown) => void) | undefined;
  /** Adds the process's memory, CPU time and event loop to `/metrics`. */
  readonly processMetrics?: boolean | undefined;
  /** Has `/metrics` show the sums of several processes. */
  readonly shareMetrics?: MetricsSharing | undefined;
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
  /**
   * Serves what `open` gives from now on, and closes the former dataspace after its last request. If the new
   * one cannot be served, it is closed, the former stays, and this rejects with the reason. It waits for no
   * database server: one that cannot be reached is logged. The certificate is read again either way.
   */
  reload(open: () => Promise<Servable>): Promise<void>;
  /** Stops listening once running requests have finished. The dataspace stays open. */
  close(): Promise<void>;
  /** Like `close`, after giving load balancers and idle clients the time to go elsewhere. */
  drain(): Promise<void>;
}

export async function createGateway(dataspace: Servable, options: GatewayOptions = {}): Promise<Gateway> {
  const { dev = false, logError } = options;
  const log = new Log(options.log, dev);
  const metrics = new Metrics(options.shareMetrics);
  const traffic = new Traffic(new Stalls(() => config.limits, log));
  const surroundings: Surroundings = {
    log,
    metrics,
    traffic,
    inFlight: new InFlight(),
    policy: {
      dev,
      logError: (error, requestId) => (logError ? logError(error) : log.fault(error, requestId)),
    },
    report: (problem) => (logError ? logError(problem.message) : log.fault(problem)),
  };
  /** Each with the host that it listens on. */
  const servers = new Map<Server, string>();
  const retiring = new Set<Promise<void>>();
  let reloading: Promise<unknown> = Promise.resolve();

  let { config } = dataspace.engine.model;
  configure();
  let current = await ServedModel.start(dataspace, surroundings);
  addGauges(metrics, traffic, () => current);
  if (options.processMetrics) metrics.addProcessMetrics();

  function configure(): void {
    log.configure(config.log);
    metrics.configure(config.metrics);
  }

  function handler(request: IncomingMessage, response: ServerResponse): void {
    const served = current.hold();
    const { name, route } = served.routeOf(request);
    const observation = new Observation(surroundings, config, name, request);
    response.setHeader("x-request-id", observation.requestId);
    const turn = traffic.begin(response);
    // A write can outlast its client, and a response its route.
    let unfinished = 2;
    let isSent = false;
    const finish = (): void => {
      if (--unfinished > 0) return;
      observation.finish(isSent ? response.statusCode : CLIENT_CLOSED);
      placeOf(request)?.free();
      traffic.end(turn);
      served.release();
    };
    const closed = (): void => {
      // Node calls a response finished even if its last write was lost with the connection.
      isSent = response.writableFinished && !request.socket.destroyed;
      finish();
    };
    if (response.closed) closed();
    else response.once("close", closed);
    void observation.within(() => served.answer(route, request, response, observation)).then(finish);
  }

  async function execute(operation: Operation): Promise<ExecutionResult> {
    const served = current.hold();
    const observer = new Observation(surroundings, config, "library");
    if (operation.caller) observer.identified(operation.caller);
    try {
      return await observer.within(() => served.graphql.executor.executeText({ observer, ...operation }));
    } finally {
      observer.finish();
      served.release();
    }
  }

  async function replaceWith(next: Servable): Promise<void> {
    const { model } = next.engine;
    let served: ServedModel | undefined;
    try {
      for (const host of servers.values()) checkExposure(model, { host, dev });
      if (servers.size > 0 && !model.config.tls !== !config.tls)
        throw new DataspaceError("BAD_CONFIG", 'Adding or removing "tls" needs a restart.');
      served = await ServedModel.start(next, surroundings);
      await next.engine.sources.check();
    } catch (error) {
      await (served?.retire() ?? next.close());
      throw error;
    }
    const former = current;
    [current, config] = [served, model.config];
    configure();
    forgetUserModules();
    const retired = former.retire().catch(surroundings.policy.logError);
    retiring.add(retired);
    void retired.then(() => retiring.delete(retired));
    void reportOutages(served);
  }

  /** After the change and not before it, since a reload that revokes a user cannot wait for a database. */
  async function reportOutages(served: ServedModel): Promise<void> {
    const report = (error: unknown): void => {
      if (served !== current || traffic.isDraining) return;
      log.write("error", "a source cannot be reached after the reload", {
        ...reasonOf(error),
        cause: log.causeOf(error),
      });
    };
    await Promise.all([served.engine.connect().catch(report), served.health.states()]);
  }

  function renewListeners(): void {
    try {
      for (const server of servers.keys()) renewListener(server, current.engine.model);
    } catch (error) {
      log.write("error", "the certificate was not reloaded; the last good one stays", reasonOf(error));
    }
  }

  async function reload(open: () => Promise<Servable>): Promise<void> {
    try {
      await replaceWith(await open());
    } catch (error) {
      metrics.reload(false);
      if (!dev) log.refusedReload(error);
      throw error;
    } finally {
      renewListeners();
    }
    metrics.reload(true);
    log.write("info", "reloaded", { services: current.engine.model.services.length });
  }

  async function stop(delayMs: number, lingerMs: number): Promise<void> {
    if (servers.size > 0) log.write("info", "stopping", { running: traffic.running });
    const cutOff = await traffic.stop({ delayMs, lingerMs, graceMs: config.shutdown.graceMs });
    if (cutOff > 0) log.write("warn", "requests were cut off", { count: cutOff });
    const settled = reloading.then(() => Promise.all(retiring));
    await within(SETTLE_MS, settled).catch(() => log.write("warn", "a reload had not finished at the stop"));
    servers.clear();
    current.graphql.stop();
  }

  return {
    get schema() {
      return current.graphql.executor.router.schema;
    },
    handler,
    execute,
    async listen({ port = 4000, host = "127.0.0.1" } = {}) {
      const { server, url } = await listen(current.engine.model, handler, { port, host, dev });
      servers.set(server, host);
      traffic.add(server);
      return url;
    },
    reload(open) {
      const turn = reloading.then(() => reload(open));
      reloading = turn.catch(() => undefined);
      return turn;
    },
    close: () => stop(0, 0),
    drain: () => stop(config.shutdown.delayMs, LINGER_MS),
  };
}

/** The message of an unexpected error can quote anything, so it is left out. */
function reasonOf(error: unknown): object {
  return error instanceof DataspaceError ? { code: error.code, reason: error.describe() } : {};
}
