import { pino, type Logger } from "pino";
import { DataspaceError } from "../../common/errors.js";
import type { Config } from "../../dataspace/config/config.js";
import { failureCause, type FailureCause } from "../../sources/failure-cause.js";

export interface LogDestination {
  /** Receives one line of JSON, with its line end. */
  write(line: string): unknown;
}

type Level = "info" | "warn" | "error";

/** JSON lines. Nothing that a client sent as data, or that a source holds, may be given to it, but for audited keys. */
export class Log {
  readonly #events: Logger;
  readonly #audit: Logger<"audit">;
  readonly #isWanted: boolean;
  readonly #dev: boolean;

  constructor(destination: LogDestination | undefined, dev: boolean) {
    const options = {
      base: null,
      timestamp: timeField,
      formatters: { level: (level: string) => ({ level }) },
    };
    const stream = destination ?? process.stderr;
    this.#events = pino(options, stream);
    this.#audit = pino({ ...options, customLevels: { audit: 100 } }, stream);
    this.#isWanted = destination !== undefined;
    this.#dev = dev;
  }

  /** A program that has asked for no log hears only of errors. */
  configure({ level }: Config["log"]): void {
    const isWanted = this.#isWanted || level !== undefined;
    this.#events.level = level ?? (!isWanted ? "error" : this.#dev ? "warn" : "info");
    this.#audit.level = isWanted ? "audit" : "silent";
  }

  shows(level: Level | "debug"): boolean {
    return this.#events.isLevelEnabled(level);
  }

  write(level: Level, message: string, fields: object = {}): void {
    this.#events[level](fields, message);
  }

  audit(fields: object): void {
    this.#audit.audit(fields, "write");
  }

  /** The fields that say what a database made of the error, if one lies behind it. */
  causeOf(error: unknown): FailureCause | undefined {
    return failureCause(error, { showsValues: this.#dev || this.shows("debug") });
  }

  refusedReload(error: unknown): void {
    const isKnown = error instanceof DataspaceError;
    if (!isKnown) this.fault(error);
    const why = isKnown ? { code: error.code, reason: error.describe(), cause: this.causeOf(error) } : {};
    this.write("error", "not reloaded; the last good model stays", why);
  }

  /** The message of an unexpected error can quote anything, so it is shown only on demand. */
  fault(error: unknown, requestId?: string): void {
    if (!(error instanceof Error)) return this.write("error", "unexpected error", { requestId });
    if (error instanceof DataspaceError)
      return this.write("error", error.describe(), { requestId, code: error.code });
    const message = this.#dev || this.shows("debug") ? error.message : undefined;
    this.write("error", "unexpected error", {
      requestId,
      error: { type: error.name, message, stack: framesOf(error) },
    });
  }
}

function framesOf({ stack = "", message }: Error): string[] {
  const lines = stack.replace(message, "").split("\n");
  return lines.filter((line) => line.startsWith("    at ")).map((line) => line.slice("    at ".length));
}

let [lastSecond, secondText] = [0, ""];

/** As pino's ISO time, without formatting a date for every line. */
function timeField(): string {
  const now = Date.now();
  const ms = now % 1000;
  if (now - ms !== lastSecond)
    [lastSecond, secondText] = [now - ms, new Date(now).toISOString().slice(0, -4)];
  return `,"time":"${secondText}${String(ms).padStart(3, "0")}Z"`;
}
