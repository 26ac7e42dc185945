/** Stops waiting for the work after a time. The work itself goes on. */
export function within<T>(
  ms: number,
  work: Promise<T>,
  late = (): Error => new Error("it did not answer in time"),
): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(late()), ms);
    work.finally(() => clearTimeout(timer)).then(resolve, reject);
  });
}
