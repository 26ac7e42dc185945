import cluster from "node:cluster";
import type { MetricsSharing, MetricsSnapshot } from "../../operations/metrics.js";
import { tell, type Message } from "./messages.js";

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
