import { DataspaceError } from "../../common/errors.js";
import { Cancellation } from "../../xquery/evaluate/cancellation.js";

/**
 * A cache miss that is being computed. Other requests for the same entry wait for it, and it is abandoned when none
 * waits any more.
 */
export class Flight<Result> {
  private waiters = 0;
  private hasLanded = false;

  constructor(
    /** The generations of its tags from before it began. See `CacheStore`. */
    readonly stamp: string,
    private readonly result: Promise<Result>,
    private readonly abandon: (reason: Error) => void,
  ) {
    const land = (): boolean => (this.hasLanded = true);
    result.then(land, land);
  }

  async wait(cancellation: Cancellation): Promise<Result> {
    this.waiters++;
    try {
      return await cancellation.guard(this.result);
    } finally {
      if (--this.waiters === 0 && !this.hasLanded)
        this.abandon(new DataspaceError("CANCELLED", "Nobody waits for the result any more."));
    }
  }
}

export interface MissResult {
  /** Absent when the result holds a type that cannot be encoded. */
  readonly payload: string | undefined;
  /**
   * A source failed or was slow, and `fn-bea:fail-over` or the like gave its alternative. Such a result is not
   * stored.
   */
  readonly tookAlternative: boolean;
}
