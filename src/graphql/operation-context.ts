import type { GraphQLError } from "graphql";
import type { Caller } from "../access/caller.js";
import type { RequestObserver } from "../execute/observer.js";
import type { EngineRequest } from "../execute/request.js";
import type { Choices } from "../sources/choosing/stated-choice.js";
import type { ResponseWriter } from "./direct/response-writer.js";
import type { SharedTransaction } from "./mutation/shared-transaction.js";

export interface RequestOptions {
  /** Without one, the operation is trusted. */
  readonly caller?: Caller | undefined;
  readonly observer?: RequestObserver | undefined;
  /** Adds `extensions.explain` to the result. */
  readonly explain?: boolean | undefined;
  /** Computes cached functions anew. By default `headers` say whether to. */
  readonly currentData?: boolean | undefined;
  /** The database of each source with `choose`. By default its `by` decides. */
  readonly choices?: Choices | undefined;
  readonly signal?: AbortSignal | undefined;
  /** Takes the bulk of the data as JSON. The result then has empty values in its place. */
  readonly writer?: ResponseWriter | undefined;
  /** The client's, by lower-case name. Subgraphs get only those that the configuration lists. */
  readonly headers?: Readonly<Record<string, string | string[] | undefined>> | undefined;
}

/** Another server may run the schema with its own context. Each root field then has a request to itself. */
export interface OperationContext {
  readonly engineRequest?: EngineRequest;
  readonly options?: RequestOptions;
  readonly writer?: ResponseWriter | undefined;
  /** Set for an operation with `@transaction`. */
  readonly transaction?: SharedTransaction | undefined;
  /** Collects the errors of lists that a failed source has left empty. */
  readonly lostLists?: GraphQLError[];
}
