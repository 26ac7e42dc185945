import { within } from "../../common/within.js";
import type { Engine } from "../../execute/engine.js";
import type { Log } from "./log.js";

/** However often anyone asks, the databases are asked no more often than this. */
const FRESH_MS = 250;

/** Load balancers commonly give up after a second, which a hung optional source must not use up. */
const OPTIONAL_PATIENCE_MS = 250;

type States = ReadonlyMap<string, boolean>;

/** Whether each source answers. */
export class SourceHealth {
  readonly #required: Probe;
  readonly #optional: Probe;

  constructor({ model, sources }: Engine, log: Log) {
    const probed = [...model.config.sources].filter(([, { choose }]) => !choose);
    const probe = (isRequired: boolean): Probe => {
      const names = probed.filter(([, { required }]) => required === isRequired).map(([name]) => name);
      return new Probe(names, () => sources.health(names), log);
    };
    this.#required = probe(true);
    this.#optional = probe(false);
  }

  async states(): Promise<States> {
    const [required, optional] = await Promise.all([this.#required.states(), this.#optional.states()]);
    return new Map([...required, ...optional]);
  }

  /** An optional source that is slow to answer is given as it last was. */
  async readiness(): Promise<{ isReady: boolean; optional: States }> {
    const [required, optional] = await Promise.all([
      this.#required.states(),
      within(OPTIONAL_PATIENCE_MS, this.#optional.states()).catch(() => this.#optional.last),
    ]);
    return { isReady: [...required.values()].every(Boolean), optional };
  }
}

/** Callers share a probe, and each change is logged. */
class Probe {
  last: States;
  #running: Promise<States> | undefined;
  #staleAt = 0;
  readonly #loggedAsDown = new Set<string>();

  constructor(
    names: readonly string[],
    private readonly health: () => Promise<States>,
    private readonly log: Log,
  ) {
    this.last = new Map(names.map((name) => [name, false]));
  }

  states(): Promise<States> {
    if (this.last.size === 0) return Promise.resolve(this.last);
    if (this.#running && performance.now() < this.#staleAt) return this.#running;
    this.#staleAt = Infinity;
    return (this.#running = this.#ask().finally(() => (this.#staleAt = performance.now() + FRESH_MS)));
  }

  async #ask(): Promise<States> {
    const states = await this.health();
    for (const [source, isUp] of states) {
      if (isUp) {
        if (this.#loggedAsDown.delete(source)) this.log.write("info", "source is back", { source });
      } else if (!this.#loggedAsDown.has(source)) {
        this.#loggedAsDown.add(source);
        this.log.write("warn", "source does not answer", { source });
      }
    }
    return (this.last = states);
  }
}
