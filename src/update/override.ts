import { DataspaceError } from "../common/errors.js";
import type { ExternalValue } from "../dataspace/values/external-values.js";
import type { PlainValue, QueryResult } from "../execute/query-result.js";
import { exportedFunction, loadUserModule } from "../sources/script/user-module.js";

/** What an override is given. All that it does through this is part of the caller's transaction. */
export interface Write {
  readonly operation: "create" | "update" | "delete";
  /**
   * A new record has no `before`, and a deleted one no `after`. From GraphQL they hold only what was given.
   * `proceed` writes `after` as it is by then, so it can be changed or replaced.
   */
  readonly records: readonly {
    readonly before: PlainValue | undefined;
    after: PlainValue | undefined;
  }[];
  /** Writes the records as the gateway would have. Gives what the procedure would have returned. */
  proceed(): Promise<QueryResult>;
  /** Calls a function or procedure that is public or protected. */
  call(namespace: string, name: string, args?: readonly ExternalValue[]): Promise<QueryResult>;
  /** Runs a query, or a block that calls public procedures. */
  xquery(
    text: string,
    options?: { readonly variables?: Readonly<Record<string, ExternalValue>> },
  ): Promise<QueryResult>;
}

/** The default export of an override module. What it returns, else what `proceed` gave, is the procedure's result. */
export type WriteOverride = (write: Write) => unknown;

export async function loadOverride(directory: string, path: string): Promise<WriteOverride> {
  const module = await loadUserModule(directory, path).catch((cause: unknown) => {
    // Not a DataspaceError: the loader's message shows the server's folders, so it is for the log alone.
    throw new Error(`The override ${path} cannot be loaded: ${String(cause)}`, { cause });
  });
  const override = exportedFunction(module, "default");
  if (override) return override;
  throw new DataspaceError(
    "SOURCE_UNAVAILABLE",
    `The override ${path} must have a function as its default export.`,
  );
}
