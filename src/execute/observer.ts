import type { Caller } from "../access/caller.js";
import type { StatementRecord } from "../sources/source.js";

/** One call of a procedure by a client, after it committed or was rolled back. It holds no values. */
export interface WriteRecord {
  /** Absent for an ad hoc query. */
  readonly service: string | undefined;
  readonly procedure: string | undefined;
  readonly records: number;
  /** The error's code, if nothing was written. */
  readonly failure: string | undefined;
}

/** Told what one request does, for metrics, logs and traces. */
export interface RequestObserver {
  readonly requestId?: string;
  identified(caller: Caller): void;
  /** A GraphQL name is the client's own text. */
  operation(kind: "query" | "mutation" | "soap" | "xquery", name: string | undefined): void;
  /** The request uses this database of a source with `choose`. */
  chose?(source: string, choice: string): void;
  statement(record: StatementRecord): void;
  wrote(record: WriteRecord): void;
  /** An error that the client is shown. */
  failed(code: string): void;
}
