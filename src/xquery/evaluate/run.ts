import { DataspaceError } from "../../common/errors.js";
import { HeapWatch } from "../../common/heap-watch.js";
import { DEFAULT_LIMITS, limitExceeded, type Limits } from "../../common/limits.js";
import { ResponseSize } from "../../common/response-size.js";
import type { MaybePromise, Sequence } from "../item.js";
import { Cancellation } from "./cancellation.js";

export interface RunOptions<Session> {
  readonly session: Session;
  readonly signal?: AbortSignal | undefined;
  readonly timeoutMs?: number | undefined;
  readonly limits?: Limits | undefined;
}

/** Units of work, each about one loop iteration, between two looks at the clock. */
const WORK_BETWEEN_CHECKS = 128;
/** How long an evaluation may keep the event loop to itself. */
const SLICE_MS = 20;
/** A pause while concurrent branches gather their source calls splits a batch, so it comes later. */
const BATCHING_SLICE_MS = 500;
const CHARACTERS_PER_NODE = 100;
/** A match that takes longer is followed by a look at the clock. */
const QUICK_MATCH_MS = 0.2;

/** What all branches of one evaluation share. */
export class RunState {
  readonly startedAt = Date.now();
  /** The values of the prolog variables read so far, by declaration. */
  readonly variables = new Map<object, MaybePromise<Sequence>>();
  /** The `fn-bea:fail-over` calls that have switched to their alternative. */
  readonly failedOver = new Set<object>();
  /** Whether `fn-bea:fail-over`, `fn-bea:timeout` or one of their kin has given its alternative. */
  tookAlternative = false;
  readonly response: ResponseSize;
  work = 0;
  rows = 0;
  nodes = 0;
  pendingCalls = 0;
  pendingBranches = 0;
  private busySince: number | undefined;
  private patternMs = 0;
  private readonly heap = new HeapWatch();

  constructor(
    readonly limits: Limits,
    readonly cancellation: Cancellation,
  ) {
    this.response = new ResponseSize(limits);
  }

  exceed(setting: keyof Limits, excess: string): never {
    return this.fail(limitExceeded(setting, excess));
  }

  /** Stops every branch, so that none goes on using up what has run out. */
  fail(error: Error): never {
    this.cancellation.stop(error);
    throw error;
  }

  checkHeap(): void {
    if (this.heap.isRunningOut())
      this.fail(
        new DataspaceError("LIMIT_EXCEEDED", "The query needs more memory than the process has left."),
      );
  }

  /** Counts the time of a match against what patterns may take in one turn of the event loop. */
  countMatch(ms: number): void {
    if (ms > QUICK_MATCH_MS) this.work += WORK_BETWEEN_CHECKS;
    if (this.patternMs === 0) setImmediate(() => (this.patternMs = 0));
    const { maxPatternMs } = this.limits;
    if ((this.patternMs += ms) > maxPatternMs)
      this.exceed("maxPatternMs", `Matching patterns takes more than ${maxPatternMs} ms at a stretch`);
  }

  hasUsedItsSlice(): boolean {
    const now = performance.now();
    if (this.busySince === undefined) {
      this.busySince = now;
      setImmediate(() => (this.busySince = undefined));
    }
    return now - this.busySince > (this.pendingBranches > 0 ? BATCHING_SLICE_MS : SLICE_MS);
  }
}

/** One evaluation, as one of its branches sees it. Calls and `fn-bea:timeout` derive new runs from it. */
export class Run<Session = unknown> {
  private constructor(
    readonly session: Session,
    readonly state: RunState,
    readonly cancellation: Cancellation,
    readonly depth: number,
  ) {}

  static start<Session>(options: RunOptions<Session>): Run<Session> {
    const { limits = DEFAULT_LIMITS } = options;
    const cancellation = new Cancellation(options.timeoutMs ?? limits.timeoutMs, undefined, options.signal);
    return new Run(options.session, new RunState(limits, cancellation), cancellation, 0);
  }

  /** Aborts when this branch's result is no longer wanted. Branches that stop together share one signal. */
  get signal(): AbortSignal {
    return this.cancellation.signal;
  }

  get limits(): Limits {
    return this.state.limits;
  }

  deeper(): Run<Session> {
    const { maxCallDepth } = this.state.limits;
    if (this.depth >= maxCallDepth) {
      this.state.exceed("maxCallDepth", `Function calls are nested more than ${maxCallDepth} deep`);
    }
    return new Run(this.session, this.state, this.cancellation, this.depth + 1);
  }

  /** The same evaluation, for a host that works differently in a part of it. */
  withSession(session: Session): Run<Session> {
    return new Run(session, this.state, this.cancellation, this.depth);
  }

  /** A new evaluation at this depth and with these limits. It has no deadline, and goes on when this one stops. */
  detached(session: Session): Run<Session> {
    const cancellation = new Cancellation(Infinity);
    return new Run(session, new RunState(this.limits, cancellation), cancellation, this.depth);
  }

  under(cancellation: Cancellation): Run<Session> {
    return new Run(this.session, this.state, cancellation, this.depth);
  }

  /** Counts work done where the evaluation cannot pause. Throws if it has to stop. */
  spend(work: number): void {
    const { state } = this;
    const before = state.work;
    state.work += work;
    if (Math.floor(before / WORK_BETWEEN_CHECKS) !== Math.floor(state.work / WORK_BETWEEN_CHECKS))
      this.check();
  }

  /** Counts one iteration or call. The promise, if any, lets other requests have a turn first. */
  tick(): Promise<void> | undefined {
    const { state } = this;
    if (++state.work < WORK_BETWEEN_CHECKS) return undefined;
    this.check();
    // The count stays up during a pause, so that concurrent branches pause too.
    if (state.hasUsedItsSlice()) return new Promise((resume) => setImmediate(resume));
    state.work = 0;
    return undefined;
  }

  checkLength(length: number | bigint): void {
    const { maxSequenceLength } = this.state.limits;
    if (length > maxSequenceLength)
      this.state.exceed("maxSequenceLength", `A sequence has more than ${maxSequenceLength} items`);
  }

  /** For rows that a source has given. */
  countRows(count: number): void {
    const { state } = this;
    if ((state.rows += count) > state.limits.maxRows)
      state.exceed("maxRows", `The request reads more than ${state.limits.maxRows} rows`);
  }

  checkString(length: number): void {
    const { maxStringLength } = this.state.limits;
    if (length > maxStringLength)
      this.state.exceed("maxStringLength", `A string has more than ${maxStringLength} characters`);
  }

  /** Long text weighs as many nodes: copies share it in memory, but not when they are written. */
  countNode(textLength = 0): void {
    const { state } = this;
    const weight = 1 + Math.floor(textLength / CHARACTERS_PER_NODE);
    state.nodes += weight;
    if (state.nodes > state.limits.maxNodes) {
      state.exceed("maxNodes", `The query builds more than ${state.limits.maxNodes} nodes, or as much text`);
    }
    this.spend(weight);
  }

  countPendingCall(result: Promise<unknown>): void {
    const { state } = this;
    const settle = (): number => state.pendingCalls--;
    result.then(settle, settle);
    if (++state.pendingCalls > state.limits.maxPendingCalls) {
      state.exceed(
        "maxPendingCalls",
        `More than ${state.limits.maxPendingCalls} function calls are waiting at once`,
      );
    }
  }

  private check(): void {
    this.cancellation.check();
    this.state.checkHeap();
  }
}
