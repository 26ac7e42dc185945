import cluster from "node:cluster";
import { within } from "../../common/within.js";
import { openDataspace, type Dataspace } from "../../open-dataspace.js";
import { createGateway, type Gateway } from "../gateway.js";
import { checkExposure } from "../listen.js";
import type { LogDestination } from "../operations/log.js";
import { CLOSE_MS, type Ending } from "./ending.js";
import { Reloader } from "./reloader.js";
import type { Reporter, ServeOptions } from "./serving.js";
import { tuneForServing } from "./tune-v8.js";
import { checkShareable } from "./workers/check-shareable.js";
import { tell } from "./workers/messages.js";
import { shareMetrics } from "./workers/share-metrics.js";

interface Process {
  readonly reporter: Reporter;
  readonly log: LogDestination;
  readonly ending: Ending;
}

/** The life of one serving process, alone or as a worker: open, listen, reload on request, and close on a signal. */
export async function serveUntilStopped(
  directory: string,
  options: ServeOptions,
  { reporter, log, ending }: Process,
): Promise<void> {
  const isWorker = (options.workers ?? 1) > 1;
  const dataspace = await openDataspace(directory, options);
  reporter.opened(dataspace);
  let gateway: Gateway | undefined;
  let reloader: Reloader | undefined;
  try {
    const { host, dev = false } = options;
    checkExposure(dataspace.engine.model, { host, dev });
    if (isWorker) await checkShareable(dataspace);
    const sharing = isWorker ? shareMetrics : undefined;
    gateway = await createGateway(dataspace, {
      dev,
      log,
      processMetrics: true,
      shareMetrics: sharing,
    });
    await dataspace.engine.connect();
    tuneForServing();
    const url = await gateway.listen(options);
    const stopped = ending.signal();
    const tellReady = (served: Dataspace): void => {
      if (isWorker) tell(cluster.worker, { kind: "ready", drainMs: drainMs(served) });
    };
    reloader = new Reloader(gateway, dataspace, options, reporter, tellReady);
    if (!(await Promise.race([reloader.start(), stopped]))) {
      if (!isWorker || cluster.worker?.id === 1) reporter.listening(dataspace, url);
      tellReady(dataspace);
    }
    const signal = await stopped;
    ending.within(drainMs(reloader.dataspace) + CLOSE_MS);
    reloader.stop();
    // Whoever presses Ctrl-C has no load balancer to wait for.
    await (signal === "SIGTERM" ? gateway.drain() : gateway.close());
  } catch (error) {
    reloader?.stop();
    await gateway?.close();
    // A start that has failed must say why, even if what it opened does not close.
    await within(CLOSE_MS, dataspace.close()).catch(() => undefined);
    throw error;
  }
  ending.within(CLOSE_MS);
  await reloader.dataspace.close().catch(() => reporter.warn("A source did not close cleanly."));
}

function drainMs({ engine }: Dataspace): number {
  const { delayMs, graceMs } = engine.model.config.shutdown;
  return delayMs + graceMs;
}
