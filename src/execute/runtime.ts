import type { Row } from "../plan/row.js";
import type { ParameterValue } from "../plan/selection.js";
import type { Statement } from "../plan/statement.js";
import type { SourceRow } from "../sources/source.js";
import type { Run } from "../xquery/evaluate/run.js";
import type { Session } from "./session.js";

/** What one run of a plan works with. */
export interface Runtime {
  readonly parameters: readonly ParameterValue[];
  /** Carries the deadline and the signal, which `fn-bea:timeout` may have narrowed. */
  readonly run: Run<Session>;
  /** The rows of statements that came with their one parent. */
  readonly prefetched?: Map<Statement, SourceRow[]>;
  /** As the plan says. */
  readonly seesHiddenValues?: boolean;
}

export type RowReader<T> = (row: Row, runtime: Runtime) => T;

/** The rows of each parent. */
export type Batch = Row[][];

export type RunStep = (batch: Batch, runtime: Runtime) => Batch | Promise<Batch>;

/** Runs a level for the rows of its caller. Rows with equal arguments share a result. */
export type RunCall = (
  rows: readonly Row[],
  runtime: Runtime,
) => Promise<{ results: Batch; resultOf: number[] }>;
