import type { MaybePromise } from "../item.js";
import { EMPTY } from "./frame.js";
import type { Run } from "./run.js";

/** How many waiting steps of one loop are in flight together, and so meet in one batch. */
const BLOCK_SIZE = 1_000;
/** Past this many in the whole evaluation, loops take one step at a time, which bounds memory. */
const MAX_PENDING_BRANCHES = 100_000;

type Step<T> = (index: number) => MaybePromise<T>;
/** Receives the results in order, and answers `true` to end the loop. */
type Consume<T> = (value: T, index: number) => unknown;

interface Loop<T> {
  readonly count: number;
  readonly run: Run;
  readonly step: Step<T>;
  readonly consume: Consume<T>;
}

export function andThen<T, U>(value: MaybePromise<T>, next: (value: T) => MaybePromise<U>): MaybePromise<U> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** For a promise that may never be awaited, because an earlier one fails or decides the result. */
export function allowUnawaited(pending: Promise<unknown>): void {
  pending.catch(() => undefined);
}

function paced<T>(run: Run, step: Step<T>, index: number): MaybePromise<T> {
  const pause = run.tick();
  return pause ? pause.then(() => step(index)) : step(index);
}

/**
 * The one loop of the evaluator. It stays synchronous until a step returns a promise. From there it waits
 * for each step in turn or, if `concurrent`, for a block of them. The first error in order is the one thrown.
 */
export function forEach<T>(
  count: number,
  run: Run,
  concurrent: boolean,
  step: Step<T>,
  consume: Consume<T>,
): MaybePromise<void> {
  for (let index = 0; index < count; index++) {
    const value = paced(run, step, index);
    if (value instanceof Promise) {
      return (concurrent ? finishInBlocks : finishInTurn)(value, index, { count, run, step, consume });
    }
    if (consume(value, index) === true) break;
  }
  return undefined;
}

async function finishInTurn<T>(
  first: Promise<T>,
  start: number,
  { count, run, step, consume }: Loop<T>,
): Promise<void> {
  for (let index = start; index < count; index++) {
    const value = index === start ? first : paced(run, step, index);
    if (consume(value instanceof Promise ? await value : value, index) === true) return;
  }
}

async function finishInBlocks<T>(
  first: Promise<T>,
  start: number,
  { count, run, step, consume }: Loop<T>,
): Promise<void> {
  const { state } = run;
  for (let index = start; index < count;) {
    const block: MaybePromise<T>[] = [];
    let waiting = 0;
    let failure: { readonly error: unknown } | undefined;
    try {
      do {
        const next = index + block.length;
        const value = next === start ? first : paced(run, step, next);
        block.push(value);
        if (value instanceof Promise) {
          allowUnawaited(value);
          waiting++;
          state.pendingBranches++;
        }
      } while (
        index + block.length < count &&
        waiting < BLOCK_SIZE &&
        state.pendingBranches < MAX_PENDING_BRANCHES
      );
    } catch (error) {
      failure = { error };
    }
    try {
      for (const value of block) {
        if (consume(value instanceof Promise ? await value : value, index++) === true) return;
      }
    } finally {
      state.pendingBranches -= waiting;
    }
    if (failure) throw failure.error;
  }
}

export function mapEach<T>(count: number, run: Run, concurrent: boolean, step: Step<T>): MaybePromise<T[]> {
  const results: T[] = [];
  const done = forEach(count, run, concurrent, step, (value) => results.push(value));
  return done instanceof Promise ? done.then(() => results) : results;
}

export function flatMapEach<T>(
  count: number,
  run: Run,
  concurrent: boolean,
  step: Step<readonly T[]>,
): MaybePromise<readonly T[]> {
  if (count === 0) return EMPTY;
  if (count === 1) return step(0);
  const results: T[] = [];
  const done = forEach(count, run, concurrent, step, (part) => {
    if (part.length === 0) return;
    run.checkLength(results.length + part.length);
    run.spend(part.length >> 3);
    for (const value of part) results.push(value);
  });
  return done instanceof Promise ? done.then(() => results) : results;
}

/** `list[index]`, for an index that a loop over the list has handed out. */
export function nth<T>(list: readonly T[], index: number): T {
  return list[index] as T;
}
