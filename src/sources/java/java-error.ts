/** What `Failures.java` says of something that was thrown. */
export interface JavaFailure {
  readonly message: string;
  readonly className?: string;
  /** The connection is closed, or the process has ended. */
  readonly isLost?: boolean;
  /** Of an `SQLException`, whose `errno` is the vendor's own code. */
  readonly sqlState?: string | null;
  readonly errno?: number;
  /** What the connection's `errorGetters` found. */
  readonly details?: Readonly<Record<string, string>>;
}

export class JavaError extends Error {
  readonly className: string | undefined;
  readonly isLost: boolean;
  readonly sqlState: string | undefined;
  readonly errno: number;

  constructor({ message, className, isLost = false, sqlState, errno = 0, details }: JavaFailure) {
    super(message);
    this.className = className;
    this.isLost = isLost;
    this.sqlState = sqlState ?? undefined;
    this.errno = errno;
    Object.assign(this, details);
  }
}
