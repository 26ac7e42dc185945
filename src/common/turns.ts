/** Runs tasks one at a time, in the order in which they were given. A failure does not stop those after it. */
export class Turns {
  private last: Promise<unknown> = Promise.resolve();

  take<T>(task: () => Promise<T>): Promise<T> {
    const result = this.last.then(task);
    this.last = result.catch(() => undefined);
    return result;
  }

  /** Settles once every task given so far has. */
  idle(): Promise<unknown> {
    return this.last;
  }
}
