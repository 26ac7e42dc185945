import cluster from "node:cluster";
import { openDataspace } from "../../open-dataspace.js";
import { createGateway, type Gateway } from "../gateway.js";
import { checkExposure } from "../listen.js";
import { logOutput } from "./log-output.js";
import { Reloader } from "./reloader.js";
import type { Reporter, ServeOptions } from "./serving.js";
import { checkShareable } from "./workers/check-shareable.js";
import { tell } from "./workers/messages.js";
import { shareMetrics } from "./workers/share-metrics.js";

const STOP_SIGNALS = ["SIGINT", "SIGTERM"] as const;

/** The life of one serving process, alone or as a worker: open, listen, reload on request, and close on a signal. */
export async function serveUntilStopped(
  directory: string,
  options: ServeOptions,
  reporter: Reporter,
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
      log: logOutput(),
      processMetrics: true,
      shareMetrics: sharing,
    });
    await dataspace.engine.connect();
    const url = await gateway.listen(options);
    reloader = new Reloader(gateway, dataspace, options, reporter);
    await reloader.start();
    const stopped = stopSignal(isWorker);
    if (!isWorker || cluster.worker?.id === 1) reporter.listening(dataspace, url);
    if (isWorker) tell(cluster.worker, { kind: "ready" });
    const signal = await stopped;
    // Whoever presses Ctrl-C has no load balancer to wait for.
    await Promise.all([reloader.stop(), signal === "SIGTERM" ? gateway.drain() : gateway.close()]);
  } catch (error) {
    await gateway?.close();
    throw error;
  } finally {
    await (reloader?.dataspace ?? dataspace).close();
  }
}

/** A second signal ends the process at once, except a worker, which may get one both directly and from its supervisor. */
function stopSignal(isWorker: boolean): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    const stop = (received: NodeJS.Signals): void => {
      if (!isWorker) for (const signal of STOP_SIGNALS) process.off(signal, stop);
      resolve(received);
    };
    for (const signal of STOP_SIGNALS) process.on(signal, stop);
  });
}
