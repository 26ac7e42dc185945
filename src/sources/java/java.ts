import { resolveClasspath, versionOf } from "./classpath.js";
import { JavaError } from "./java-error.js";
import { JavaProcess, type EventListener } from "./java-process.js";

/** A share in the Java process. */
export interface Java {
  /** Starts the process, if it has not been started or has ended. */
  running(): Promise<JavaProcess>;
  request<Result = unknown>(op: string, args?: object, onEvent?: EventListener): Promise<Result>;
  /** The process ends when its last holder lets go. */
  release(): Promise<void>;
}

interface Shared {
  holders: number;
  starting?: Promise<JavaProcess> | undefined;
  started?: JavaProcess | undefined;
}

/** A gateway's sources and functions share one process, and so does the dataspace that a reload puts in their place. */
const byClasspath = new Map<string, Shared>();

/** `entries` are those of `java.classpath`. It fails if one is missing, and starts nothing yet. */
export function holdJava(entries: readonly string[], directory: string): Java {
  const classpath = resolveClasspath(entries, directory);
  const key = versionOf(classpath);
  const shared = byClasspath.get(key) ?? { holders: 0 };
  byClasspath.set(key, shared);
  shared.holders++;
  let releasing: Promise<void> | undefined;

  async function running(): Promise<JavaProcess> {
    if (releasing) throw new JavaError({ message: "it has been closed", isLost: true });
    if (shared.started?.isRunning) return shared.started;
    return (shared.starting ??= JavaProcess.start(classpath)
      .then((started) => (shared.started = started))
      .finally(() => (shared.starting = undefined)));
  }

  async function release(): Promise<void> {
    if (--shared.holders > 0) return;
    byClasspath.delete(key);
    await shared.starting?.catch(() => undefined);
    await shared.started?.stop();
  }

  return {
    running,
    request: async (op, args, onEvent) => (await running()).request(op, args, onEvent),
    release: () => (releasing ??= release()),
  };
}
