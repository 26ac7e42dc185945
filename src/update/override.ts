import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { DataspaceError } from "../common/errors.js";
import type { ExternalValue } from "../dataspace/external-values.js";
import type { PlainValue, QueryResult } from "../execute/query-result.js";

/** What an override is given. All that it does through this is part of the caller's transaction. */
export interface Write {
  readonly operation: "create" | "update" | "delete";
  /** A new record has no `before`, and a deleted one no `after`. From GraphQL they hold only what was given. */
  readonly records: readonly {
    readonly before: PlainValue | undefined;
    readonly after: PlainValue | undefined;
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

const loaded = new Map<string, Promise<WriteOverride>>();

export function loadOverride(directory: string, path: string): Promise<WriteOverride> {
  const url = pathToFileURL(resolve(directory, path)).href;
  let override = loaded.get(url);
  if (!override) loaded.set(url, (override = importOverride(url, path)));
  return override;
}

async function importOverride(url: string, path: string): Promise<WriteOverride> {
  let exported: unknown;
  try {
    // Node 20 cannot load TypeScript by itself.
    exported = /\.[cm]?ts$/.test(path)
      ? await (await import("tsx/esm/api")).tsImport(url, import.meta.url)
      : await import(url);
  } catch (cause) {
    loaded.delete(url);
    // Not a DataspaceError: the loader's message shows the server's folders, so it is for the log alone.
    throw new Error(`The override ${path} cannot be loaded: ${String(cause)}`, { cause });
  }
  // A module that was compiled to CommonJS has its default export one level down.
  while (typeof exported === "object" && exported !== null && "default" in exported)
    exported = exported.default;
  if (typeof exported === "function") return exported as WriteOverride;
  throw new DataspaceError(
    "SOURCE_UNAVAILABLE",
    `The override ${path} must have a function as its default export.`,
  );
}
