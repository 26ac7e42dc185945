import { createRemoteJWKSet, errors, type JWTVerifyGetKey } from "jose";
import { DataspaceError } from "../common/errors.js";

/** Keys are read again at this age. */
const FRESH_MS = 10 * 60_000;
/** While they cannot be, they serve up to this age. A key that has been withdrawn must stop working some time. */
const USABLE_MS = 60 * 60_000;
/** The least time between two readings for unknown keys, and the longest pause after a failure. */
const PAUSE_MS = 30_000;
const FIRST_PAUSE_MS = 1_000;

/**
 * The keys at `auth.jwt.jwksUrl`. jose fetches and selects them, but when to fetch is decided here: its own pause
 * starts only after a success, and it drops the keys that it has when they are due.
 */
export class PublishedKeys {
  private readonly keys: ReturnType<typeof createRemoteJWKSet>;
  private readAt = -Infinity;
  private reading: Promise<void> | undefined;
  /** Set while the last reading has failed. */
  private outage: { readonly cause: unknown; readonly at: number; readonly pauseMs: number } | undefined;

  constructor(url: string) {
    if (!/^https?:/i.test(url) || !URL.canParse(url))
      throw new DataspaceError("BAD_CONFIG", "auth.jwt.jwksUrl must be an http or https URL.");
    this.keys = createRemoteJWKSet(new URL(url), { cacheMaxAge: Infinity, cooldownDuration: Infinity });
  }

  readonly keyFor: JWTVerifyGetKey = async (header, token) => {
    if (this.age >= FRESH_MS) {
      const reading = this.read();
      // A provider that is known to ail keeps nobody waiting whom the old keys can serve.
      if (!this.outage || this.age >= USABLE_MS) await reading;
      if (this.age >= USABLE_MS) throw unreadable(this.outage?.cause);
    }
    try {
      return await this.select(header, token);
    } catch (error) {
      if (!(error instanceof errors.JWKSNoMatchingKey) || this.age < PAUSE_MS) throw error;
      await this.read();
      if (this.outage) throw unreadable(this.outage.cause);
      return this.select(header, token);
    }
  };

  /** Differs after each reading, and is undefined while one is due. */
  get version(): number | undefined {
    return this.age < FRESH_MS ? this.readAt : undefined;
  }

  private get age(): number {
    return performance.now() - this.readAt;
  }

  private readonly select: JWTVerifyGetKey = (header, token) =>
    this.keys(header, token).catch((cause: unknown) => {
      const isTokens =
        cause instanceof errors.JWKSNoMatchingKey || cause instanceof errors.JWKSMultipleMatchingKeys;
      throw isTokens ? cause : unreadable(cause);
    });

  /** Never fails, and does nothing during the pause after a failure. */
  private async read(): Promise<void> {
    if (this.outage && performance.now() < this.outage.at + this.outage.pauseMs) return;
    await (this.reading ??= this.fetch().finally(() => (this.reading = undefined)));
  }

  private async fetch(): Promise<void> {
    try {
      await this.keys.reload();
      [this.readAt, this.outage] = [performance.now(), undefined];
    } catch (cause) {
      if (!this.outage)
        process.emitWarning(`The keys at auth.jwt.jwksUrl cannot be read: ${reasonOf(cause)}`);
      const pauseMs = this.outage ? Math.min(this.outage.pauseMs * 2, PAUSE_MS) : FIRST_PAUSE_MS;
      this.outage = { cause, at: performance.now(), pauseMs };
    }
  }
}

/** Not the message of `fetch`, which can quote the URL. */
function reasonOf(error: unknown): string {
  if (error instanceof errors.JOSEError) return error.message;
  return (error as { cause?: NodeJS.ErrnoException }).cause?.code ?? "the request failed";
}

/** Not the caller's fault: a 401 would have it throw a good token away. */
function unreadable(cause: unknown): DataspaceError {
  return new DataspaceError("SOURCE_UNAVAILABLE", "The keys at auth.jwt.jwksUrl cannot be read.", { cause });
}
