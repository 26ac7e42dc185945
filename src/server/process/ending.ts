import type { LogOutput } from "./log-output.js";

export const STOP_SIGNALS = ["SIGINT", "SIGTERM"] as const;

/** How long the sources and the cache have to close, once no request is running. */
export const CLOSE_MS = 3_000;

/** How long what is not ours, such as an exporter of traces, has to finish after that. */
const LAST_WORK_MS = 1_000;

/** How long a slow reader of the log has. */
const FLUSH_MS = 1_000;

/** The most that a stop takes beyond `shutdown.delayMs` and `shutdown.graceMs`. */
export const OVERTIME_MS = CLOSE_MS + LAST_WORK_MS + FLUSH_MS;

/** The longest that a timer can wait. Given more, it fires at once. */
export const MAX_TIMER_MS = 2 ** 31 - 1;

/** Sees to it that a serving process ends, whatever is still open: a socket, a watcher, a timer in a user's module. */
export class Ending {
  #deadline: NodeJS.Timeout | undefined;
  #deadlineAt = Infinity;
  #onSignal: (signal: NodeJS.Signals) => void = () => this.#exit();

  /** A second signal ends the process at once, except a worker, which may get one both directly and from its supervisor. */
  constructor(
    private readonly log: LogOutput,
    isWorker: boolean,
  ) {
    const stop = (received: NodeJS.Signals): void => {
      if (!isWorker) for (const signal of STOP_SIGNALS) process.off(signal, stop);
      this.#onSignal(received);
    };
    for (const signal of STOP_SIGNALS) process.on(signal, stop);
  }

  /** Until this is called there is no request to wait for, so a signal ends the process at once. */
  signal(): Promise<NodeJS.Signals> {
    return new Promise((resolve) => (this.#onSignal = resolve));
  }

  /** The earliest deadline holds. */
  within(ms: number): void {
    const at = performance.now() + ms;
    if (at >= this.#deadlineAt) return;
    clearTimeout(this.#deadline);
    this.#deadlineAt = at;
    this.#deadline = setTimeout(
      () => {
        const fields = { level: "warn", time: new Date(), msg: "stopped before everything had closed" };
        this.log.write(`${JSON.stringify(fields)}\n`);
        this.#exit();
      },
      Math.min(ms, MAX_TIMER_MS),
    );
  }

  /** All that is ours has closed, so the process will most likely end by itself. */
  closed(): void {
    clearTimeout(this.#deadline);
    setTimeout(() => this.#exit(), LAST_WORK_MS).unref();
    // Not left to the exit, when a full pipe would lose it.
    void this.log.flush();
  }

  #exit(): void {
    setTimeout(() => process.exit(), FLUSH_MS);
    void this.log.flush().then(() => process.exit());
  }
}
