import { spawn, type ChildProcessWithoutNullStreams } from "node:child_process";
import type { Socket } from "node:net";
import { delimiter } from "node:path";
import { within } from "../../common/within.js";
import { compiledClasses } from "./compile.js";
import { JavaError, type JavaFailure } from "./java-error.js";
import { findJava, javaProblem, reasonIn } from "./jdk.js";

/** Hears the parts of an answer that an operation emits before it is done. */
export type EventListener = (event: string, value: unknown) => void;

interface Pending {
  readonly onEvent: EventListener | undefined;
  readonly resolve: (value: never) => void;
  readonly reject: (error: unknown) => void;
}

const OPTIONS = [
  // No value may be shifted by the machine's zone, or spelled in its language.
  "-Duser.timezone=UTC",
  "-Duser.language=en",
  "-Duser.country=US",
  "-Dfile.encoding=UTF-8",
  // The virtual machine's own messages would go to standard output.
  "-XX:+IgnoreUnrecognizedVMOptions",
  "-XX:+DisplayVMOutputToStderr",
  "-Xlog:all=off:stdout",
  // The process only passes rows on, so it is better small and quick to start.
  "-XX:TieredStopAtLevel=1",
  "-XX:-UsePerfData",
  "-Xms32m",
];

const START_TIMEOUT_MS = 60_000;
/** A little longer than `Main.java` gives itself. */
const END_TIMEOUT_MS = 2500;
const MAX_START_OUTPUT = 4096;
const NEWLINE = 0x0a;
const REPLY = /^\[\d+,"/;

/** Java refuses to start with two collectors. */
function collectorOptions(): string[] {
  const { JAVA_TOOL_OPTIONS, JDK_JAVA_OPTIONS, _JAVA_OPTIONS } = process.env;
  return /\+Use\w+GC\b/.test(`${JAVA_TOOL_OPTIONS} ${JDK_JAVA_OPTIONS} ${_JAVA_OPTIONS}`)
    ? []
    : ["-XX:+UseSerialGC"];
}

/** One run of the program in `bridge/`, whose `Main.java` has the protocol. */
export class JavaProcess {
  /** Called when the process ends. */
  readonly onEnd = new Set<(cause: JavaError) => void>();
  private ended: JavaError | undefined;
  private readonly exited: Promise<unknown>;
  private readonly pending = new Map<number, Pending>();
  private lastId = 0;
  private unsent = "";
  private unfinishedLine: Buffer[] = [];

  private constructor(private readonly child: ChildProcessWithoutNullStreams) {
    this.exited = new Promise((resolve) => child.once("exit", resolve).once("error", resolve)).then(() =>
      this.end("the Java process has ended"),
    );
    child.stdin.on("error", () => this.kill());
    child.stdout.on("data", (chunk: Buffer) => this.receive(chunk));
    for (const pipe of [child.stdin, child.stdout, child.stderr]) (pipe as Socket).unref();
  }

  static async start(classpath: readonly string[]): Promise<JavaProcess> {
    const java = findJava();
    const path = [await compiledClasses(java), ...classpath].join(delimiter);
    const args = [...OPTIONS, ...collectorOptions(), "-cp", path, "bridge.Main"];
    // In a group of its own, Ctrl-C does not end it while the gateway is finishing its requests.
    const child = spawn(java, args, { detached: true, windowsHide: true });
    const started = new JavaProcess(child);
    let output = "";
    const note = (chunk: Buffer): void => void (output = (output + String(chunk)).slice(0, MAX_START_OUTPUT));
    for (const pipe of [child.stdout, child.stderr]) pipe.on("data", note);
    try {
      await within(START_TIMEOUT_MS, started.request("hello"));
      return started;
    } catch {
      started.kill();
      throw javaProblem(`Java did not start: ${reasonIn(output)}.`);
    } finally {
      // What drivers print later is dropped, as it may quote passwords and data.
      for (const pipe of [child.stdout, child.stderr]) pipe.off("data", note);
    }
  }

  get isRunning(): boolean {
    return !this.ended;
  }

  /** `op` is named in `Operations.java`. Numbers among `args` must be whole. It fails with a `JavaError`. */
  request<Result = unknown>(op: string, args: object = {}, onEvent?: EventListener): Promise<Result> {
    if (this.ended) return Promise.reject(this.ended);
    return new Promise((resolve, reject) => {
      const id = ++this.lastId;
      const line = JSON.stringify({ ...args, id, op });
      if (this.pending.size === 0) this.child.ref();
      this.pending.set(id, { onEvent, resolve, reject });
      // The requests of one turn of the event loop share a write.
      if (!this.unsent) setImmediate(() => this.flush());
      this.unsent += `${line}\n`;
    });
  }

  /** Settles when the process has gone. */
  async stop(): Promise<void> {
    this.flush();
    this.end("it has been closed");
    this.child.ref();
    this.child.stdin.end();
    await within(END_TIMEOUT_MS, this.exited).catch(() => this.kill());
    await this.exited;
  }

  kill(): void {
    this.child.kill("SIGKILL");
    this.end("the Java process has ended");
  }

  private flush(): void {
    if (this.unsent && !this.ended) this.child.stdin.write(this.unsent);
    this.unsent = "";
  }

  private receive(chunk: Buffer): void {
    const end = chunk.lastIndexOf(NEWLINE) + 1;
    if (end === 0) return void this.unfinishedLine.push(chunk);
    const whole = Buffer.concat([...this.unfinishedLine, chunk.subarray(0, end)]);
    this.unfinishedLine = [chunk.subarray(end)];
    try {
      for (const line of whole.toString().split("\n")) if (line) this.hear(line);
    } catch {
      // Native code can still write to the pipe. A reply may be lost in what it wrote, so none can be trusted.
      this.kill();
    }
  }

  private hear(line: string): void {
    // An agent may greet before the program starts.
    if (this.lastId === 1 && !REPLY.test(line)) return;
    const [id, event, value] = JSON.parse(line) as [number, string, never];
    const pending = this.pending.get(id);
    if (event !== "done" && event !== "failed") return pending?.onEvent?.(event, value);
    this.pending.delete(id);
    if (this.pending.size === 0 && !this.ended) this.child.unref();
    if (event === "done") pending?.resolve(value);
    else pending?.reject(new JavaError(value as JavaFailure));
  }

  private end(message: string): void {
    if (this.ended) return;
    const cause = (this.ended = new JavaError({ message, isLost: true }));
    for (const { reject } of this.pending.values()) reject(cause);
    this.pending.clear();
    for (const listener of this.onEnd) listener(cause);
  }
}
