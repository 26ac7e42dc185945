import cluster from "node:cluster";
import { Ending } from "./ending.js";
import { logOutput } from "./log-output.js";
import type { Reporter, ServeOptions } from "./serving.js";
import { tuneForStarting } from "./tune-v8.js";
import { superviseWorkers } from "./workers/supervisor.js";

/** Makes this process a server, or the supervisor of several, and resolves once a signal has stopped it. */
export async function runServer(directory: string, options: ServeOptions, reporter: Reporter): Promise<void> {
  const { workers = 1 } = options;
  if (workers > 1 && cluster.isPrimary) return superviseWorkers(workers, (message) => reporter.warn(message));
  tuneForStarting();
  const log = logOutput();
  const ending = new Ending(log, workers > 1);
  try {
    // A supervisor has no use for the engine, so it is loaded only here.
    const { serveUntilStopped } = await import("./serve-until-stopped.js");
    await serveUntilStopped(directory, options, { reporter, log, ending });
  } finally {
    ending.closed();
    // The channel to the supervisor would keep a worker alive.
    if (workers > 1) process.channel?.unref();
  }
}
