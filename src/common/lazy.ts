/** A value that is made when it is first wanted, and made again if that failed. */
export class Lazy<T> {
  /** The value, once it has been made. */
  current: T | undefined;
  private pending: Promise<T> | undefined;

  constructor(private readonly make: () => Promise<T>) {}

  get(): Promise<T> {
    if (this.pending) return this.pending;
    const pending = Promise.resolve().then(this.make);
    pending.then(
      (value) => this.pending === pending && (this.current = value),
      () => this.pending === pending && this.forget(),
    );
    return (this.pending = pending);
  }

  forget(): void {
    this.pending = this.current = undefined;
  }

  /** The value if it has been wanted and could be made. */
  async settled(): Promise<T | undefined> {
    return this.pending?.catch(() => undefined);
  }
}
