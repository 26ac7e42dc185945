import cluster, { type Worker } from "node:cluster";
import type { MetricsSnapshot } from "../../operations/metrics.js";
import { tell, type Message } from "./messages.js";

const METRICS_PATIENCE_MS = 2_000;
const RESTART_DELAY_MS = 1_000;

/**
 * Runs this command again in `count` processes that share one port, and resolves once all have stopped. A worker that
 * dies while serving is replaced.
 */
export function superviseWorkers(count: number, warn: (message: string) => void): Promise<void> {
  const running = new Set<Worker>();
  const ready = new Set<Worker>();
  const scrapes = new Map<string, (snapshots: MetricsSnapshot[]) => void>();
  let isStopping = false;
  let hasServed = false;

  const signalAll = (signal: NodeJS.Signals, workers: Set<Worker>): void =>
    workers.forEach((worker) => worker.process.kill(signal));
  const stop = (signal: NodeJS.Signals): void => {
    isStopping = true;
    process.off("SIGINT", stop).off("SIGTERM", stop);
    signalAll(signal, running);
  };
  process
    .on("SIGINT", stop)
    .on("SIGTERM", stop)
    .on("SIGHUP", () => signalAll("SIGHUP", ready));

  function scrape(asker: Worker, id: string): void {
    const all: MetricsSnapshot[] = [];
    const expected = ready.size;
    const answer = (): void => {
      clearTimeout(timer);
      scrapes.delete(id);
      tell(asker, { kind: "allMetrics", id, snapshots: all });
    };
    const timer = setTimeout(answer, METRICS_PATIENCE_MS);
    scrapes.set(id, (snapshots) => all.push(...snapshots) >= expected && answer());
    for (const worker of ready) tell(worker, { kind: "report", id });
  }

  return new Promise((resolve) => {
    function start(): void {
      if (isStopping) return;
      const worker = cluster.fork();
      running.add(worker);
      worker.on("message", (message: Message) => {
        if (message.kind === "scrape") scrape(worker, message.id);
        else if (message.kind === "metrics") scrapes.get(message.id)?.(message.snapshots);
        else ready.add(worker);
        // The first goes alone, so that what is wrong with the dataspace is said once.
        if (!hasServed) for (let more = 1; more < count; more++) start();
        hasServed = true;
      });
      worker.on("exit", (code, signal) => {
        running.delete(worker);
        ready.delete(worker);
        if (hasServed && !isStopping) {
          warn(`A worker ended with ${signal ?? `exit code ${code}`}, and is being replaced.`);
          setTimeout(start, RESTART_DELAY_MS);
        } else if (code) process.exitCode = code;
        if (running.size === 0 && (isStopping || !hasServed)) resolve();
      });
    }
    start();
  });
}
