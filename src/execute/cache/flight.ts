import { DataspaceError } from "../../common/errors.js";
import { Cancellation } from "../../xquery/evaluate/cancellation.js";

/** Work that several callers wait for. It goes on for as long as any of them wants it. */
export class Flight<Result> {
  private waiters = 0;
  private hasLanded = false;

  constructor(
    /** The generations from before it began. */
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
  /** A source failed or was slow, and the function gave its alternative. That is no more kept than an error. */
  readonly tookAlternative: boolean;
}
