import cluster, { type Worker } from "node:cluster";
import { DataspaceError } from "../src/common/errors.js";
import type { Dataspace } from "../src/open-dataspace.js";
import type { MetricsSharing, MetricsSnapshot } from "../src/server/operations/metrics.js";
import { printLine } from "./output.js";

/** `serve --workers`: copies of the gateway in processes that share one port. */

const METRICS_PATIENCE_MS = 2_000;
const RESTART_DELAY_MS = 1_000;

type Message =
  | { readonly kind: "ready" }
  | { readonly kind: "scrape" | "report"; readonly id: string }
  | { readonly kind: "metrics" | "allMetrics"; readonly id: string; readonly snapshots: MetricsSnapshot[] };

/** Closes and refuses a dataspace with something that each process would have its own copy of. */
export async function checkShareable(dataspace: Dataspace): Promise<void> {
  const { sources, cache } = dataspace.engine.model.config;
  const embedded = [...sources].find(([, source]) => source.embedded)?.[0];
  if (embedded === undefined && (cache.functions.size === 0 || cache.redis !== undefined)) return;
  await dataspace.close();
  const problem =
    embedded === undefined
      ? "a cache in memory. Set cache.redis"
      : `the embedded source "${embedded}". Use a database server`;
  throw new DataspaceError("BAD_CONFIG", `Workers cannot share ${problem}.`);
}

/** Resolves once all have stopped. A worker that dies while serving is replaced. */
export function superviseWorkers(count: number): Promise<void> {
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
          printLine(`A worker ended with ${signal ?? `exit code ${code}`}, and is being replaced.`);
          setTimeout(start, RESTART_DELAY_MS);
        } else if (code) process.exitCode = code;
        if (running.size === 0 && (isStopping || !hasServed)) resolve();
      });
    }
    start();
  });
}

function tell(worker: Worker | undefined, message: Message): void {
  // One that has just ended needs no answer.
  worker?.send(message, () => undefined);
}

export function reportReady(): void {
  tell(cluster.worker, { kind: "ready" });
}

/** In a worker: gives its metrics to whichever worker is scraped. */
export const shareMetrics: MetricsSharing = (readOwn) => {
  const waiting = new Map<string, (snapshots: MetricsSnapshot[]) => void>();
  let scrapes = 0;
  process.on("message", (message: Message) => {
    if (message.kind === "report")
      void readOwn().then((own) =>
        tell(cluster.worker, { kind: "metrics", id: message.id, snapshots: [own] }),
      );
    if (message.kind !== "allMetrics") return;
    waiting.get(message.id)?.(message.snapshots);
    waiting.delete(message.id);
  });
  return () =>
    new Promise((resolve) => {
      const id = `${process.pid} ${++scrapes}`;
      waiting.set(id, resolve);
      tell(cluster.worker, { kind: "scrape", id });
    });
};
