import cluster, { type Worker } from "node:cluster";
import type { MetricsSnapshot } from "../../operations/metrics.js";
import { MAX_TIMER_MS, OVERTIME_MS } from "../ending.js";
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
  /** Those that were starting at a SIGHUP, and may have read the files before it. */
  const stale = new WeakSet<Worker>();
  let drainMs = 0;
  let isStopping = false;
  let hasServed = false;

  const signalAll = (signal: NodeJS.Signals, workers: Set<Worker>): void =>
    workers.forEach((worker) => worker.process.kill(signal));
  process.on("SIGHUP", () => {
    signalAll("SIGHUP", ready);
    for (const worker of running) if (!ready.has(worker)) stale.add(worker);
  });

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
    function stop(signal: NodeJS.Signals): void {
      isStopping = true;
      process.off("SIGINT", stop).off("SIGTERM", stop);
      signalAll(signal, running);
      if (running.size === 0) resolve();
      // A worker keeps its own deadline, unless it is caught in a loop.
      const kill = (): void => {
        warn("A worker did not stop in time, and was killed.");
        signalAll("SIGKILL", running);
      };
      setTimeout(kill, Math.min(drainMs + OVERTIME_MS, MAX_TIMER_MS)).unref();
    }

    function start(): void {
      if (isStopping) return;
      const worker = cluster.fork();
      running.add(worker);
      worker.on("message", (message: Message) => {
        if (message.kind === "scrape") scrape(worker, message.id);
        else if (message.kind === "metrics") scrapes.get(message.id)?.(message.snapshots);
        else if (message.kind === "ready") {
          ready.add(worker);
          drainMs = message.drainMs;
          if (stale.delete(worker)) worker.process.kill("SIGHUP");
        }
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
    process.on("SIGINT", stop).on("SIGTERM", stop);
    start();
  });
}
