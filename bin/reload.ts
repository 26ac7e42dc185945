import { InvalidDataspaceError } from "../src/dataspace/load/invalid-dataspace-error.js";
import type { Dataspace, Gateway, OpenOptions } from "../src/index.js";
import { noteRefusal } from "../src/server/refused-reload.js";
import { formatDiagnostic } from "./format-diagnostic.js";
import { open } from "./open.js";
import { plural, printLine } from "./output.js";
import { checkShareable } from "./workers.js";

interface ReloadOptions extends OpenOptions {
  readonly dev?: boolean;
  readonly workers?: number;
}

/** Loads a served dataspace again: on SIGHUP, or under `--dev` on each change, which it then reports in plain lines. */
export class Reloader {
  #isQueued = false;
  #isStopped = false;
  #stopWatching: (() => Promise<void>) | undefined;
  #last: Promise<void> = Promise.resolve();

  constructor(
    private readonly gateway: Gateway,
    /** The one that is being served. */
    public dataspace: Dataspace,
    private readonly options: ReloadOptions,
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
    );
  }

  async stop(): Promise<void> {
    this.#isStopped = true;
    await this.#stopWatching?.();
    await this.#last;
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
    const { dataspace: former, options } = this;
    const { directory } = former.engine.model;
    let next = former;
    try {
      await this.gateway.reload(async () => {
        next = await open(directory, { ...options, inherit: former });
        if ((options.workers ?? 1) > 1) await checkShareable(next);
        return next;
      });
    } catch (error) {
      if (!options.dev) return;
      noteRefusal(former.engine.model, error);
      printRefusal(error);
      return;
    }
    this.dataspace = next;
    if (options.dev)
      printLine(`Reloaded ${next.name} (${plural(next.engine.model.services.length, "service")}).`);
  }
}

function printRefusal(error: unknown): void {
  const reasons =
    error instanceof InvalidDataspaceError
      ? error.diagnostics.map(formatDiagnostic)
      : [`error: ${error instanceof Error ? error.message : String(error)}`];
  for (const line of [...reasons, "Not reloaded: the last good version is still being served."])
    printLine(line);
}
