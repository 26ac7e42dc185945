import type { Dataspace } from "./open-dataspace.js";
import type { Gateway, GatewayOptions } from "./server/gateway.js";

export type { Caller } from "./access/caller.js";
export type * from "./catalog/catalog.js";
export type { Diagnostic } from "./common/diagnostic.js";
export { DataspaceError } from "./common/errors.js";
export type { ExternalValue } from "./dataspace/values/external-values.js";
export { InvalidDataspaceError } from "./dataspace/load/invalid-dataspace-error.js";
export type { PurgeTarget } from "./execute/cache/function-cache.js";
export { openDataspace } from "./open-dataspace.js";
export type { CallOptions, Dataspace, OpenOptions, XQueryOptions } from "./open-dataspace.js";
export { FilterXQuery } from "./plan/filter/filter-xquery.js";
export type { PlainValue, QueryResult } from "./execute/query-result.js";
export type { LogDestination } from "./server/operations/log.js";
export type { ChoiceRequest, Choices, Chooser } from "./sources/choosing/stated-choice.js";
export type { Write, WriteOverride } from "./update/override.js";
export type { Gateway, GatewayOptions };

/** Serves the dataspace as GraphQL. The server's code is loaded only by programs that call this. */
export async function createGateway(dataspace: Dataspace, options: GatewayOptions = {}): Promise<Gateway> {
  const server = await import("./server/gateway.js");
  return server.createGateway(dataspace, options);
}
