import type { IncomingMessage, RequestListener, ServerResponse } from "node:http";
import type { ExecutionResult, GraphQLSchema } from "graphql";
import { DataspaceError } from "../common/errors.js";
import type { Operation } from "../graphql/execute-operation.js";
import { forgetUserModules } from "../sources/script/user-module.js";
import { limitInFlight } from "./in-flight.js";
import { checkExposure, listen } from "./listen.js";
import { addGauges } from "./operations/gauges.js";
import { Log, type LogDestination } from "./operations/log.js";
import { Metrics, type MetricsSharing } from "./operations/metrics.js";
import { Observation } from "./operations/observation.js";
import { Traffic } from "./operations/traffic.js";
import { ServedModel, type Servable, type Surroundings } from "./served-model.js";

/** How long `drain` waits for a request that may be on its way over an idle connection. */
const LINGER_MS = 250;

/** What nginx logs for a client that left before its answer. */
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
   * one cannot be served, it is closed, the former stays, and this rejects with the reason.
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
  const traffic = new Traffic();
  const surroundings: Surroundings = {
    log,
    metrics,
    traffic,
    policy: {
      dev,
      logError: (error, requestId) => (logError ? logError(error) : log.fault(error, requestId)),
    },
    report: (problem) => (logError ? logError(problem.message) : log.fault(problem)),
  };
  const hosts = new Set<string>();
  const retiring = new Set<Promise<void>>();
  let reloading: Promise<unknown> = Promise.resolve();

  let { config } = dataspace.engine.model;
  configure();
  let limit = limitInFlight(config.limits.maxInFlight);
  let current = await ServedModel.start(dataspace, surroundings, limit);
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
    const place = traffic.begin(response);
    // A write can outlast its client, and a response its route.
    let unfinished = 2;
    const finish = (): void => {
      if (--unfinished > 0) return;
      observation.finish(response.writableFinished ? response.statusCode : CLIENT_CLOSED);
      traffic.end(place);
      served.release();
    };
    if (response.closed) finish();
    else response.once("close", finish);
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
    const { maxInFlight } = model.config.limits;
    const nextLimit = maxInFlight === config.limits.maxInFlight ? limit : limitInFlight(maxInFlight);
    let served: ServedModel | undefined;
    try {
      for (const host of hosts) checkExposure(model, { host, dev });
      if (hosts.size > 0 && JSON.stringify(model.config.tls) !== JSON.stringify(config.tls))
        throw new DataspaceError("BAD_CONFIG", 'A change to "tls" needs a restart.');
      served = await ServedModel.start(next, surroundings, nextLimit);
      await next.engine.connect();
    } catch (error) {
      await (served?.retire() ?? next.close());
      throw error;
    }
    const former = current;
    [current, config, limit] = [served, model.config, nextLimit];
    configure();
    forgetUserModules();
    const retired = former.retire().catch(surroundings.policy.logError);
    retiring.add(retired);
    void retired.then(() => retiring.delete(retired));
  }

  async function reload(open: () => Promise<Servable>): Promise<void> {
    try {
      await replaceWith(await open());
    } catch (error) {
      metrics.reload(false);
      if (!dev) log.refusedReload(error);
      throw error;
    }
    metrics.reload(true);
    log.write("info", "reloaded", { services: current.engine.model.services.length });
  }

  async function stop(delayMs: number, lingerMs: number): Promise<void> {
    if (hosts.size > 0) log.write("info", "stopping", { running: traffic.running });
    const cutOff = await traffic.stop({ delayMs, lingerMs, graceMs: config.shutdown.graceMs });
    if (cutOff > 0) log.write("warn", "requests were cut off", { count: cutOff });
    await reloading;
    hosts.clear();
    current.graphql.stop();
    await Promise.all(retiring);
  }

  return {
    get schema() {
      return current.graphql.executor.router.schema;
    },
    handler,
    execute,
    async listen({ port = 4000, host = "127.0.0.1" } = {}) {
      const { server, url } = await listen(current.engine.model, handler, { port, host, dev });
      hosts.add(host);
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
