import type { Caller } from "../access/caller.js";
import type { StatementRecord } from "../sources/source.js";

export interface ChangedRow {
  readonly action: "create" | "update" | "delete";
  readonly source: string;
  readonly table: string;
  /** By column. Rows that are deleted with their parent have only the part that they share with it, if any. */
  readonly key?: Readonly<Record<string, string | null>> | undefined;
  /** Set if an update changed the key. */
  readonly newKey?: ChangedRow["key"];
  /** Set if one statement changed several. */
  readonly rows?: number | undefined;
}

/** One call of a procedure by a client, after it committed or was rolled back. It holds no values but keys. */
export interface WriteRecord {
  /** Absent for an ad hoc query. */
  readonly service: string | undefined;
  readonly procedure: string | undefined;
  readonly records: number;
  readonly outcome: "committed" | "failed" | "partial" | "unknown";
  /** The error's code, unless the write was committed. */
  readonly failure: string | undefined;
  /** For a partial write, the sources in which it stands. */
  readonly committedIn?: readonly string[] | undefined;
  /** The sources in which it may stand, where it is not simply all of them. */
  readonly unknownIn?: readonly string[] | undefined;
  /** The first of the changes that stand or may stand. */
  readonly changes?: readonly ChangedRow[];
  /** How many rows those changes are to, listed or not. */
  readonly changedRows?: number;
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
  /** An error that a database may lie behind. The same one can be told several times on its way out. */
  met?(error: unknown): void;
  /** An error that the client is shown. */
  failed(code: string): void;
}
