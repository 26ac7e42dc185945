import { openDataspace, type Dataspace } from "../../open-dataspace.js";
import type { Gateway } from "../gateway.js";
import { noteRefusal } from "../refused-reload.js";
import type { Reporter, ServeOptions } from "./serving.js";
import { checkShareable } from "./workers/check-shareable.js";

/** Loads a served dataspace again: on SIGHUP, or under `--dev` on each change. */
export class Reloader {
  #isQueued = false;
  #isStopped = false;
  #stopWatching: (() => Promise<void>) | undefined;
  #last: Promise<void> = Promise.resolve();

  constructor(
    private readonly gateway: Gateway,
    /** The one that is being served. */
    public dataspace: Dataspace,
    private readonly options: ServeOptions,
    private readonly reporter: Reporter,
    private readonly onReload: (dataspace: Dataspace) => void,
  ) {}

  async start(): Promise<void> {
    const { dev, config } = this.options;
    const request = (): void => this.#request();
    // For a developer, SIGHUP means that the terminal has closed, and should end the process.
    if (!dev) return void process.on("SIGHUP", request);
    const { watchDataspace } = await import("./watch-dataspace.js");
    const { directory } = this.dataspace.engine.model;
    this.#stopWatching = await watchDataspace(
      directory,
      typeof config === "string" ? config : undefined,
      request,
      (message) => this.reporter.warn(message),
    );
  }

  /** Waits for nothing. The gateway waits for a reload that is under way, and a watcher may never close. */
  stop(): void {
    this.#isStopped = true;
    this.#stopWatching?.().catch(() => undefined);
  }

  /** Any number of requests during one reload make one more. */
  #request(): void {
    if (this.#isQueued) return;
    this.#isQueued = true;
    this.#last = this.#last.then(() => this.#reload());
  }

  async #reload(): Promise<void> {
    this.#isQueued = false;
    if (this.#isStopped) return;
    const { dataspace: former, options, reporter } = this;
    const { directory } = former.engine.model;
    let next = former;
    try {
      await this.gateway.reload(async () => {
        next = await openDataspace(directory, { ...options, inherit: former });
        reporter.opened(next);
        if ((options.workers ?? 1) > 1) await checkShareable(next);
        return next;
      });
    } catch (error) {
      if (!options.dev) return;
      noteRefusal(former.engine.model, error);
      reporter.refused(error);
      return;
    }
    this.dataspace = next;
    this.onReload(next);
    if (options.dev) reporter.reloaded(next);
  }
}
