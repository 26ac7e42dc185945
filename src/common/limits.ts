import { getHeapStatistics } from "node:v8";
import { DataspaceError } from "./errors.js";

/** What one request may ask and use. Going past `timeoutMs` is a `TIMEOUT`; past any other, `LIMIT_EXCEEDED`. */
export interface Limits {
  readonly timeoutMs: number;
  readonly maxBodyBytes: number;
  /** Lexical tokens in a GraphQL document. */
  readonly maxTokens: number;
  /** This and the next two count an operation with its fragments written out. */
  readonly maxDepth: number;
  readonly maxFields: number;
  readonly maxAliases: number;
  /** Input objects or conditions inside each other. */
  readonly maxFilterDepth: number;
  /** Comparisons and sort keys under one root field, or in one FilterXQuery. */
  readonly maxConditions: number;
  /** Items in one list that a client sends. */
  readonly maxListLength: number;
  /** Values in all arguments together, a variable counting each time that it is used. */
  readonly maxInputValues: number;
  /** Rows read by one request, and records in its response, where a shared one counts each time that it shows. */
  readonly maxRows: number;
  readonly maxResponseBytes: number;
  /** How long the patterns of filters may hold the process without a pause. */
  readonly maxPatternMs: number;
  /** Items in one sequence, tuples in one FLWOR, or rows in one read. */
  readonly maxSequenceLength: number;
  /** UTF-16 code units in one string. */
  readonly maxStringLength: number;
  /** Nodes built or copied by constructors, in total. Every 100 characters of their text count as one more. */
  readonly maxNodes: number;
  readonly maxCallDepth: number;
  /** Function calls that have begun and are waiting, in all concurrent branches together. */
  readonly maxPendingCalls: number;
}

const HEAP_BYTES = getHeapStatistics().heap_size_limit;

/** `most` on a large heap. On a small one, as many as fit if each needs so many bytes of it. */
export function fitHeap(most: number, bytesEach: number, heapBytes: number = HEAP_BYTES): number {
  return Math.min(most, Number((heapBytes / bytesEach).toPrecision(2)));
}

export function defaultLimits(heapBytes: number): Limits {
  return {
    timeoutMs: 30_000,
    maxBodyBytes: fitHeap(10_000_000, 100, heapBytes),
    maxTokens: 150_000,
    maxDepth: 32,
    maxFields: 20_000,
    maxAliases: 1_000,
    maxFilterDepth: 64,
    maxConditions: 1_000,
    maxListLength: fitHeap(250_000, 5_000, heapBytes),
    maxInputValues: fitHeap(2_000_000, 1_000, heapBytes),
    maxRows: fitHeap(4_000_000, 1_000, heapBytes),
    maxResponseBytes: fitHeap(250_000_000, 10, heapBytes),
    maxPatternMs: 750,
    maxSequenceLength: fitHeap(2_000_000, 2_000, heapBytes),
    maxStringLength: fitHeap(50_000_000, 20, heapBytes),
    maxNodes: fitHeap(3_000_000, 1_000, heapBytes),
    maxCallDepth: 20_000,
    maxPendingCalls: fitHeap(250_000, 5_000, heapBytes),
  };
}

export const DEFAULT_LIMITS: Limits = defaultLimits(HEAP_BYTES);

/** Characters in one serialized result, in which a large value may be repeated many times. */
export const MAX_OUTPUT_LENGTH = DEFAULT_LIMITS.maxResponseBytes;

/** About how much memory each cache of documents or plans may hold. */
export const CACHE_BYTES = fitHeap(100_000_000, 20);

type ServerLimit = "maxInFlight" | "maxInFlightPerCaller" | "maxStallMs";

/** `excess` is a sentence without its full stop. */
export function limitMessage(setting: keyof Limits | ServerLimit, excess: string): string {
  return `${excess} (limits.${setting}).`;
}

export function limitExceeded(setting: keyof Limits, excess: string): DataspaceError {
  return new DataspaceError("LIMIT_EXCEEDED", limitMessage(setting, excess));
}
