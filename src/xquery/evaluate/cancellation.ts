import { DataspaceError } from "../../common/errors.js";

const LONGEST_TIMER_MS = 2 ** 31 - 1;

/**
 * A part of an evaluation that can be stopped: the whole request, or the first operand of `fn-bea:timeout`.
 * It holds a timer and listeners only while something waits in `guard`, so it needs no closing.
 */
export class Cancellation {
  /** On the clock of `performance.now()`. */
  readonly deadline: number;
  private reason: Error | undefined;
  private controller: AbortController | undefined;
  private readonly listeners = new Set<(reason: Error) => void>();
  private disarm: (() => void) | undefined;

  constructor(
    private readonly timeoutMs: number,
    private readonly parent?: Cancellation,
    private readonly outerSignal?: AbortSignal,
  ) {
    this.deadline = performance.now() + timeoutMs;
  }

  get signal(): AbortSignal {
    this.controller ??= new AbortController();
    const reason = this.poll();
    if (reason) this.controller.abort(reason);
    return this.controller.signal;
  }

  stop(reason: Error): void {
    if (this.reason) return;
    this.reason = reason;
    for (const listener of [...this.listeners]) listener(reason);
    this.controller?.abort(reason);
  }

  /** Why this has stopped, if it has. Timers do not fire during a busy loop, so this reads the clock. */
  poll(): Error | undefined {
    if (this.reason) return this.reason;
    const inherited = this.parent?.poll();
    if (inherited) this.stop(inherited);
    else if (this.outerSignal?.aborted) this.stop(abortReason(this.outerSignal));
    else if (performance.now() >= this.deadline) this.stop(this.timeout());
    return this.reason;
  }

  check(): void {
    const reason = this.poll();
    if (reason) throw reason;
  }

  /** Settles as `pending` does, or as soon as this stops, even if a source ignores the signal. */
  guard<T>(pending: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const forget = this.listen(reject);
      void pending.then(resolve, reject).then(forget);
    });
  }

  private listen(listener: (reason: Error) => void): () => void {
    const reason = this.poll();
    if (reason) {
      listener(reason);
      return () => undefined;
    }
    const forget = (): void => {
      if (this.listeners.delete(once) && this.listeners.size === 0) this.disarm?.();
    };
    const once = (cause: Error): void => {
      forget();
      listener(cause);
    };
    if (this.listeners.size === 0) this.arm();
    this.listeners.add(once);
    return forget;
  }

  private arm(): void {
    const remaining = this.deadline - performance.now();
    const timer =
      remaining < LONGEST_TIMER_MS ? setTimeout(() => this.stop(this.timeout()), remaining) : undefined;
    const onAbort = (): void => void this.poll();
    this.outerSignal?.addEventListener("abort", onAbort);
    const leaveParent = this.parent?.listen((reason) => this.stop(reason));
    this.disarm = () => {
      clearTimeout(timer);
      this.outerSignal?.removeEventListener("abort", onAbort);
      leaveParent?.();
    };
  }

  private timeout(): DataspaceError {
    return new DataspaceError("TIMEOUT", `The query did not finish within ${this.timeoutMs} ms.`);
  }
}

function abortReason(signal: AbortSignal): DataspaceError {
  const reason: unknown = signal.reason;
  if (reason instanceof DataspaceError) return reason;
  return reason instanceof Error && reason.name === "TimeoutError"
    ? new DataspaceError("TIMEOUT", "The query did not finish in time.", { cause: reason })
    : new DataspaceError("CANCELLED", "The query was cancelled.", { cause: reason });
}
