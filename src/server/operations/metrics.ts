import { AggregatorRegistry, collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from "prom-client";
import type { Config } from "../../dataspace/config/config.js";
import type { CacheCounts } from "../../execute/cache/function-cache.js";
import type { WriteRecord } from "../../execute/observer.js";
import type { Choices } from "../../sources/choosing/stated-choice.js";
import type { StatementRecord } from "../../sources/source.js";
import { BoundedLabels } from "./bounded-labels.js";

const SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30];
const MAX_ERROR_CODES = 100;

export type Sample = readonly [labels: Readonly<Record<string, string>>, value: number];

export type MetricsSnapshot = readonly object[];

/** Is given a way to read this gateway's metrics, and gives a way to read those of all that count as one with it. */
export type MetricsSharing = (readOwn: () => Promise<MetricsSnapshot>) => () => Promise<MetricsSnapshot[]>;

/** One gateway's Prometheus metrics. They outlive its models. */
export class Metrics {
  readonly registry = new Registry();
  readonly #operationNames = new BoundedLabels(0);
  readonly #codes = new BoundedLabels(MAX_ERROR_CODES);
  readonly #requests = this.#counter("http_requests_total", "HTTP requests answered.", ["route", "status"]);
  readonly #operations = this.#histogram("operation_duration_seconds", "Time taken by operations.", [
    "kind",
    "operation",
    "outcome",
  ]);
  readonly #errors = this.#counter("errors_total", "Requests that were shown an error code.", ["code"]);
  readonly #statements = this.#histogram("statement_duration_seconds", "Time taken by statements.", [
    "source",
  ]);
  readonly #rows = this.#counter("rows_total", "Rows that statements gave.", ["source"]);
  readonly #writes = this.#counter("writes_total", "Calls of procedures.", ["service", "outcome", "choices"]);
  readonly #reloads = this.#counter("reloads_total", "Attempts to load the dataspace again.", ["outcome"]);
  readonly #caches: Readonly<CacheCounts>[] = [];

  readonly #readAll: ReturnType<MetricsSharing> | undefined;

  constructor(share?: MetricsSharing) {
    this.#readAll = share?.(() => this.registry.getMetricsAsJSON());
    const caches = this.#caches;
    new Counter({
      ...this.#describe("cache_calls_total", "Calls of cached functions.", ["result"]),
      collect() {
        this.reset();
        for (const { hits, misses, unavailable } of caches) {
          this.inc({ result: "hit" }, hits);
          this.inc({ result: "miss" }, misses);
          this.inc({ result: "unavailable" }, unavailable);
        }
      },
    });
  }

  /** In Prometheus's text format. */
  async text(): Promise<string> {
    return (this.#readAll ? AggregatorRegistry.aggregate(await this.#readAll()) : this.registry).metrics();
  }

  configure({ maxOperations }: Config["metrics"]): void {
    this.#operationNames.capacity = maxOperations;
  }

  /** These start observers that last as long as the process. */
  addProcessMetrics(): void {
    collectDefaultMetrics({ register: this.registry });
  }

  /** A gauge that is read at each scrape. */
  gauge(name: string, help: string, labelNames: string[], read: () => Sample[] | Promise<Sample[]>): void {
    new Gauge({
      ...this.#describe(name, help, labelNames),
      // Among several workers, a source is up if all of them reach it.
      aggregator: name.endsWith("_up") ? "min" : "sum",
      async collect() {
        const samples = await read();
        this.reset();
        for (const [labels, value] of samples) this.set(labels, value);
      },
    });
  }

  /** Goes on counting the calls of a cache, beside those of the models before it. */
  addCache(counts: Readonly<CacheCounts>): void {
    this.#caches.push(counts);
  }

  request(route: string, status: number): void {
    this.#requests.inc({ route, status });
  }

  /** Only an operation that succeeds can take up a label, so refused callers cannot use them up. */
  operation(kind: string, name: string | undefined, succeeded: boolean, ms: number): void {
    const operation = name === undefined ? "(anonymous)" : this.#operationNames.labelOf(name, succeeded);
    this.#operations.observe({ kind, operation, outcome: succeeded ? "ok" : "error" }, ms / 1000);
  }

  error(code: string): void {
    this.#errors.inc({ code: this.#codes.labelOf(code) });
  }

  statement({ source, rows, ms }: StatementRecord): void {
    this.#statements.observe({ source }, ms / 1000);
    this.#rows.inc({ source }, rows);
  }

  write({ service = "(ad hoc)" }: WriteRecord, outcome: string, choices: Choices = {}): void {
    const chosen = Object.entries(choices).map(([source, choice]) => `${source}/${choice}`);
    this.#writes.inc({ service, outcome, ...(chosen.length > 0 && { choices: chosen.toSorted().join() }) });
  }

  reload(succeeded: boolean): void {
    this.#reloads.inc({ outcome: succeeded ? "ok" : "error" });
  }

  #counter(name: string, help: string, labelNames: string[]): Counter {
    return new Counter(this.#describe(name, help, labelNames));
  }

  #histogram(name: string, help: string, labelNames: string[]): Histogram {
    return new Histogram({ ...this.#describe(name, help, labelNames), buckets: SECONDS });
  }

  #describe(
    name: string,
    help: string,
    labelNames: string[],
  ): { name: string; help: string; labelNames: string[]; registers: Registry[] } {
    return { name: `dataspace_${name}`, help, labelNames, registers: [this.registry] };
  }
}
