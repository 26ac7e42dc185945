import type { Row } from "../plan/row.js";
import type { ParameterValue } from "../plan/selection.js";
import type { Statement } from "../plan/statement.js";
import type { PatternClock, SourceRow } from "../sources/source.js";
import type { Run } from "../xquery/evaluate/run.js";
import type { Session } from "./session.js";

/** What one run of a plan works with. */
export interface Runtime {
  readonly parameters: readonly ParameterValue[];
  /** Carries the deadline and the signal, which `fn-bea:timeout` may have narrowed. */
  readonly run: Run<Session>;
  /** Stands in for that of `run` inside a source, which has no run. */
  readonly patterns?: PatternClock;
  /** The rows that joint statements have read for query steps that are yet to run, by the step's own statement. */
  readonly readAhead?: Map<Statement, readonly RowsByKey[]> | undefined;
  /** The plan computes with values that the caller may not see, so its errors must quote no value. */
  readonly seesHiddenValues?: boolean | undefined;
}

export type RowsByKey = ReadonlyMap<unknown, SourceRow[]>;

/** A compiled term, condition or value: it computes something from the cells of one row. */
export type RowReader<T> = (row: Row, runtime: Runtime) => T;

/**
 * The rows of a running level, as one list for each parent. For the orders of three customers it may be `[[order1,
 * order2], [], [order3]]`. Steps change the lists, and never their number or order.
 */
export type Batch = Row[][];

export type RunStep = (batch: Batch, runtime: Runtime) => Batch | Promise<Batch>;

/**
 * Runs a child level once for all of `rows`. Rows with equal arguments share a result: the child rows of `rows[i]`
 * are `results[resultOf[i]]`.
 */
export type RunCall = (
  rows: readonly Row[],
  runtime: Runtime,
) => Promise<{ results: Batch; resultOf: number[] }>;
