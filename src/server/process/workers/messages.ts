import type { Worker } from "node:cluster";
import type { MetricsSnapshot } from "../../operations/metrics.js";

/**
 * What the workers and their supervisor tell each other. A worker that is asked for `/metrics` sends `scrape`. The
 * supervisor sends `report` to every worker, each answers with `metrics`, and the first gets them as `allMetrics`.
 * It sends `ready` once it listens and after each reload, with the time that its requests have in a stop.
 */
export type Message =
  | { readonly kind: "ready"; readonly drainMs: number }
  | { readonly kind: "scrape" | "report"; readonly id: string }
  | { readonly kind: "metrics" | "allMetrics"; readonly id: string; readonly snapshots: MetricsSnapshot[] };

/** Sends to a worker, or with `cluster.worker` from a worker to its supervisor. */
export function tell(worker: Worker | undefined, message: Message): void {
  // One that has just ended needs no answer.
  worker?.send(message, () => undefined);
}
