import type { Engine } from "../../execute/engine.js";
import type { Metrics, Sample } from "./metrics.js";
import type { SourceHealth } from "./source-health.js";
import type { Traffic } from "./traffic.js";

type Current = () => { readonly engine: Engine; readonly health: SourceHealth };

const flags = (label: string, states: ReadonlyMap<string, boolean>): Sample[] =>
  [...states].map(([name, isUp]) => [{ [label]: name }, Number(isUp)]);

/** What is read, at each scrape, from the model that is being served. */
export function addGauges(metrics: Metrics, traffic: Traffic, current: Current): void {
  metrics.gauge("http_requests_running", "Requests being answered, with this one.", [], () => [
    [{}, traffic.running],
  ]);
  metrics.gauge("cache_bytes", "What cached results take in memory.", [], () => [
    [{}, current().engine.cache.bytes],
  ]);
  metrics.gauge("source_up", "Whether a source answers.", ["source"], async () =>
    flags("source", await current().health.states()),
  );
  metrics.gauge("replica_up", "Whether a replica is being read from.", ["replica"], () =>
    flags("replica", current().engine.sources.replicas()),
  );
  metrics.gauge("pool_connections", "Connections, and callers waiting for one.", ["source", "state"], () =>
    [...current().engine.sources.pools()].flatMap(([source, counts]) =>
      (["used", "free", "waiting"] as const).map((state): Sample => [{ source, state }, counts[state]]),
    ),
  );
}
