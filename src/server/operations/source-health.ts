import type { Sources } from "../../sources/open-sources.js";
import type { Log } from "./log.js";

/** However often anyone asks, the databases are asked no more often than this. */
const FRESH_MS = 250;

type States = ReadonlyMap<string, boolean>;

/** Whether each source answers. Callers share a probe, and each change is logged. */
export class SourceHealth {
  #probe: Promise<States> | undefined;
  #staleAt = 0;
  #last: States = new Map();

  constructor(
    private readonly sources: Sources,
    private readonly log: Log,
  ) {}

  states(): Promise<States> {
    if (this.#probe && performance.now() < this.#staleAt) return this.#probe;
    this.#staleAt = Infinity;
    return (this.#probe = this.#ask().finally(() => (this.#staleAt = performance.now() + FRESH_MS)));
  }

  async #ask(): Promise<States> {
    const states = await this.sources.health();
    for (const [source, isUp] of states) {
      if (isUp === (this.#last.get(source) ?? true)) continue;
      if (isUp) this.log.write("info", "source is back", { source });
      else this.log.write("warn", "source does not answer", { source });
    }
    return (this.#last = states);
  }
}
