import type { LogDestination } from "../operations/log.js";

const BATCH_MS = 50;

/** With this much unread, the lines of ordinary requests are dropped rather than held in memory. */
const MAX_BACKLOG_BYTES = 16 * 2 ** 20;

export interface LogOutput extends LogDestination {
  /** Resolves once the system has taken all that was written to standard error. */
  flush(): Promise<void>;
}

/** Standard error, without a system call for each request. Anything above `info` is written at once. */
export function logOutput(): LogOutput {
  let batch = "";
  const flush = (): void => {
    if (batch !== "") process.stderr.write(batch);
    batch = "";
  };
  // A log collector that goes away must not take the server with it.
  process.stderr.on("error", () => undefined);
  process.once("exit", flush);
  return {
    write(line) {
      const isRoutine = line.startsWith('{"level":"info"');
      if (isRoutine && process.stderr.writableLength > MAX_BACKLOG_BYTES) return;
      if (isRoutine && batch === "") setTimeout(flush, BATCH_MS).unref();
      batch += line;
      if (!isRoutine) flush();
    },
    flush() {
      flush();
      return new Promise((resolve) => process.stderr.write("", () => resolve()));
    },
  };
}
