/** A value that is made when it is first wanted, and made again if that failed. */
export class Lazy<T> {
  private pending: Promise<T> | undefined;

  constructor(private readonly make: () => Promise<T>) {}

  get(): Promise<T> {
    if (this.pending) return this.pending;
    const pending = Promise.resolve().then(this.make);
    pending.catch(() => this.pending === pending && this.forget());
    return (this.pending = pending);
  }

  forget(): void {
    this.pending = undefined;
  }

  /** The value if it has been wanted and could be made. */
  async settled(): Promise<T | undefined> {
    return this.pending?.catch(() => undefined);
  }
}
