let next: Promise<void> | undefined;

/**
 * Settles once the event loop has read all the sockets that are ready. What waits for it is then sent together, which
 * wakes the other side once for many requests.
 */
export function afterInput(): Promise<void> {
  return (next ??= new Promise((resume) =>
    setImmediate(() => {
      next = undefined;
      resume();
    }),
  ));
}
