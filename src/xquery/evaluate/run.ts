import { getHeapStatistics } from "node:v8";
import { DataspaceError } from "../../common/errors.js";
import { DEFAULT_LIMITS, type Limits } from "../../common/limits.js";
import type { MaybePromise, Sequence } from "../item.js";
import { Cancellation } from "./cancellation.js";

export interface RunOptions<Session> {
  readonly session: Session;
  readonly signal?: AbortSignal | undefined;
  readonly timeoutMs?: number | undefined;
  readonly limits?: Partial<Limits> | undefined;
}

/** Units of work, each about one loop iteration, between two looks at the clock. */
const WORK_BETWEEN_CHECKS = 128;
/** How long an evaluation may keep the event loop to itself. */
const SLICE_MS = 20;
/** A pause while concurrent branches gather their source calls splits a batch, so it comes later. */
const BATCHING_SLICE_MS = 500;
const CHARACTERS_PER_NODE = 100;
const HEAP_CHECK_INTERVAL_MS = 10;
/** A run is stopped when this share of the heap is in use, and it has itself seen the second share added. */
const HEAP_FULL = 0.7;
const HEAP_GROWTH = 0.1;

/** What all branches of one evaluation share. */
export class RunState {
  readonly startedAt = Date.now();
  /** The values of the prolog variables read so far, by declaration. */
  readonly variables = new Map<object, MaybePromise<Sequence>>();
  /** The `fn-bea:fail-over` calls that have switched to their alternative. */
  readonly failedOver = new Set<object>();
  /** Whether `fn-bea:fail-over`, `fn-bea:timeout` or one of their kin has given its alternative. */
  tookAlternative = false;
  work = 0;
  nodes = 0;
  pendingCalls = 0;
  pendingBranches = 0;
  private busySince: number | undefined;
  private leastHeapUsed = Infinity;
  private heapCheckedAt = performance.now();

  constructor(
    readonly limits: Limits,
    readonly cancellation: Cancellation,
  ) {}

  /** Stops every branch, so that none goes on using up what has run out. */
  exceed(message: string): never {
    const error = new DataspaceError("LIMIT_EXCEEDED", message);
    this.cancellation.stop(error);
    throw error;
  }

  /** The last defence, against many values that each keep within their limit. */
  checkHeap(): void {
    const now = performance.now();
    if (now - this.heapCheckedAt < HEAP_CHECK_INTERVAL_MS) return;
    this.heapCheckedAt = now;
    const { used_heap_size: used, heap_size_limit: size } = getHeapStatistics();
    // A heap that was full from the start holds another query's garbage.
    this.leastHeapUsed = Math.min(this.leastHeapUsed, used);
    if (used > size * HEAP_FULL && used - this.leastHeapUsed > size * HEAP_GROWTH) {
      this.exceed("The query needs more memory than the process has left.");
    }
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
    const limits = { ...DEFAULT_LIMITS, ...options.limits };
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
      this.state.exceed(`Function calls are nested more than ${maxCallDepth} deep.`);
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
    if (length > maxSequenceLength) this.state.exceed(`A sequence has more than ${maxSequenceLength} items.`);
  }

  checkString(length: number): void {
    const { maxStringLength } = this.state.limits;
    if (length > maxStringLength) this.state.exceed(`A string has more than ${maxStringLength} characters.`);
  }

  /** Long text weighs as many nodes: copies share it in memory, but not when they are written. */
  countNode(textLength = 0): void {
    const { state } = this;
    const weight = 1 + Math.floor(textLength / CHARACTERS_PER_NODE);
    state.nodes += weight;
    if (state.nodes > state.limits.maxNodes) {
      state.exceed(`The query builds more than ${state.limits.maxNodes} nodes, or as much text.`);
    }
    this.spend(weight);
  }

  countPendingCall(result: Promise<unknown>): void {
    const { state } = this;
    const settle = (): number => state.pendingCalls--;
    result.then(settle, settle);
    if (++state.pendingCalls > state.limits.maxPendingCalls) {
      state.exceed(`More than ${state.limits.maxPendingCalls} function calls are waiting at once.`);
    }
  }

  private check(): void {
    this.cancellation.check();
    this.state.checkHeap();
  }
}
