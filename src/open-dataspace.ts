import type { Caller } from "./access/caller.js";
import type { Catalog } from "./catalog/catalog.js";
import type { Diagnostic } from "./common/diagnostic.js";
import { DataspaceError } from "./common/errors.js";
import { linkQuery } from "./dataspace/load/ad-hoc.js";
import { refuseErrors } from "./dataspace/load/invalid-dataspace-error.js";
import { loadSoundModel, type LoadOptions } from "./dataspace/load/load.js";
import { findFunction } from "./dataspace/look-up/find-function.js";
import { bindArguments, bindVariables, type ExternalValue } from "./dataspace/values/external-values.js";
import type { PurgeTarget } from "./execute/cache/function-cache.js";
import { Engine } from "./execute/engine.js";
import { QueryResult } from "./execute/query-result.js";
import type { EngineRequest } from "./execute/request.js";
import type { FilterData } from "./plan/filter/filter-xquery.js";
import type { Choices } from "./sources/choosing/stated-choice.js";
import { callAny, runAdHoc } from "./update/transact.js";
import type { Sequence } from "./xquery/item.js";

export interface OpenOptions extends LoadOptions {
  /** With `false`, sources are only scanned and everything else happens in memory. */
  readonly pushdown?: boolean | undefined;
  /** An earlier version that is still open. Embedded sources whose scripts are unchanged keep its data. */
  readonly inherit?: Dataspace | undefined;
}

export interface RequestOptions {
  /** Whose access rules apply. Without one, none does. */
  readonly caller?: Caller | undefined;
  /** The database of each source with `choose`, such as `{ billing: "north" }`. */
  readonly choices?: Choices | undefined;
  readonly timeoutMs?: number | undefined;
  readonly signal?: AbortSignal | undefined;
  /** Computes cached functions anew, and replaces their entries. */
  readonly currentData?: boolean | undefined;
}

export interface XQueryOptions extends RequestOptions {
  /** Values for the query's external variables. */
  readonly variables?: Readonly<Record<string, ExternalValue>> | undefined;
}

export interface CallOptions extends RequestOptions {
  readonly filter?: FilterData | undefined;
}

/** Loads a dataspace, and refuses one with errors. Sources are opened when they are first read. */
export async function openDataspace(directory: string, options: OpenOptions = {}): Promise<Dataspace> {
  const model = await loadSoundModel(directory, options);
  const engine = new Engine(model, { pushdown: options.pushdown ?? true, inherit: options.inherit?.engine });
  // Only analysis can check an update map, and it otherwise waits until it is needed.
  try {
    if ([...model.config.services.values()].some(({ updates }) => updates.map.size > 0))
      refuseErrors(engine.facts.diagnostics);
  } catch (error) {
    await engine.close();
    throw error;
  }
  return new Dataspace(engine);
}

export class Dataspace {
  readonly name: string;
  readonly diagnostics: readonly Diagnostic[];
  /** What `skipBroken` left out, and why. */
  readonly skipped: readonly { readonly id: string; readonly reason: string }[];
  private closing: Promise<void> | undefined;

  constructor(readonly engine: Engine) {
    this.name = engine.model.name;
    this.diagnostics = engine.model.diagnostics;
    this.skipped = engine.model.skipped.map(({ service, reason }) => ({ id: service.id, reason }));
  }

  /** Runs an ad hoc query, which sees the public functions. */
  async xquery(text: string, options: XQueryOptions = {}): Promise<QueryResult> {
    const module = linkQuery(this.engine.model, text);
    const variables = bindVariables(module, new Map(Object.entries(options.variables ?? {})));
    return this.perform(options, (request) => runAdHoc(this.engine, request, module, variables));
  }

  /** Calls a public function, or a procedure as one transaction, such as `call("ld:crm/CUSTOMER", "CUSTOMER")`. */
  async call(
    namespace: string,
    name: string,
    args: readonly ExternalValue[] = [],
    options: CallOptions = {},
  ): Promise<QueryResult> {
    const callee = findFunction(this.engine.model, { uri: namespace, local: name }, args.length);
    const call = { function: callee, arguments: bindArguments(callee, args), filter: options.filter };
    return this.perform(options, (request) => callAny(this.engine, request, call));
  }

  /** The services, functions, relationships and schemas that the caller may use, as a copy of its own. */
  catalog({ caller }: Pick<RequestOptions, "caller"> = {}): Catalog {
    return structuredClone(this.engine.catalogs.of(this.engine.access.of(caller)));
  }

  /** Drops cached results: all, those of a service, or those of one of its functions. */
  purge(target?: PurgeTarget): Promise<void> {
    return this.engine.cache.purge(target);
  }

  /** Closes the sources' connections. */
  close(): Promise<void> {
    return (this.closing ??= this.engine.close());
  }

  private async perform(
    { caller, choices, timeoutMs, signal, currentData }: RequestOptions,
    run: (request: EngineRequest) => Promise<Sequence>,
  ): Promise<QueryResult> {
    if (this.closing) throw new DataspaceError("SOURCE_UNAVAILABLE", `The dataspace ${this.name} is closed.`);
    const request = this.engine.request({ caller, choices, timeoutMs, signal, currentData });
    try {
      return new QueryResult(await run(request));
    } finally {
      await request.finish();
    }
  }
}
