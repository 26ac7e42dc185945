import type { Dataspace, OpenOptions } from "../../open-dataspace.js";

export interface ServeOptions extends OpenOptions {
  readonly port: number;
  readonly host: string;
  readonly dev?: boolean;
  readonly workers?: number;
}

/** What a serving process has to tell the person who started it. The command prints it. */
export interface Reporter {
  /** A version of the dataspace has loaded, at the start or for a reload. It may yet be refused. */
  opened(dataspace: Dataspace): void;
  /** Called once, however many workers there are. */
  listening(dataspace: Dataspace, url: string): void;
  /** Only with `dev`, like `refused`. Otherwise the log alone tells of reloads. */
  reloaded(dataspace: Dataspace): void;
  refused(error: unknown): void;
  warn(message: string): void;
}
