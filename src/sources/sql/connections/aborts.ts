/**
 * How long an abandoned statement may still run. Most end by then, which is cheaper than cancelling: that opens a
 * connection for the request to cancel, and closes the statement's own.
 */
const GRACE_MS = 100;

/** Rejects with the signal's reason as soon as it is aborted, whatever becomes of the work. */
export function untilAborted<T>(signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T> {
  if (!signal) return work();
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const forget = onAbort(signal, () => reject(signal.reason));
    work().finally(forget).then(resolve, reject);
  });
}

const handlersBySignal = new WeakMap<AbortSignal, Set<() => void>>();

/** One listener serves all of a request's statements, as Node warns of more than ten. Returns a function that removes `handler`. */
export function onAbort(signal: AbortSignal, handler: () => void): () => void {
  const known = handlersBySignal.get(signal);
  const handlers = known ?? new Set();
  if (!known) {
    handlersBySignal.set(signal, handlers);
    signal.addEventListener("abort", () => handlers.forEach((each) => each()), { once: true });
  }
  handlers.add(handler);
  return () => handlers.delete(handler);
}

/** Calls `cancel` if the work is still going on shortly after the abort. Returns what to call when it has ended. */
export function cancelOnAbort(signal: AbortSignal | undefined, cancel: () => unknown): () => void {
  let timer: NodeJS.Timeout | undefined;
  const forget = signal && onAbort(signal, () => (timer = setTimeout(cancel, GRACE_MS)));
  return () => {
    forget?.();
    clearTimeout(timer);
  };
}
