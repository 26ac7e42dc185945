/** What one evaluation may use. Going past `timeoutMs` is a `TIMEOUT`; past any other, `LIMIT_EXCEEDED`. */
export interface Limits {
  readonly timeoutMs: number;
  /** Items in one sequence, or tuples in one FLWOR. */
  readonly maxSequenceLength: number;
  /** UTF-16 code units in one string. */
  readonly maxStringLength: number;
  /** Nodes built or copied by constructors, in total. Every 100 characters of their text count as one more. */
  readonly maxNodes: number;
  readonly maxCallDepth: number;
  /** Function calls that have begun and are waiting, in all concurrent branches together. */
  readonly maxPendingCalls: number;
}

export const DEFAULT_LIMITS: Limits = {
  timeoutMs: 30_000,
  maxSequenceLength: 2_000_000,
  maxStringLength: 50_000_000,
  maxNodes: 3_000_000,
  maxCallDepth: 20_000,
  maxPendingCalls: 250_000,
};

/** Characters in one serialized result, in which a large value may be repeated many times. */
export const MAX_OUTPUT_LENGTH = 250_000_000;
