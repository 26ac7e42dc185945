import type { IncomingMessage } from "node:http";
import { z } from "zod";
import { DataspaceError } from "../common/errors.js";
import { linkQuery } from "../dataspace/load/ad-hoc.js";
import { bindVariables } from "../dataspace/values/external-values.js";
import { asksForCurrentData } from "../execute/cache/current-data.js";
import type { Engine } from "../execute/engine.js";
import type { RequestOptions } from "../execute/request.js";
import { runAdHoc } from "../update/transact.js";
import { serialize } from "../xquery/serialize.js";
import { refuseOtherOrigins } from "./admit.js";
import { disconnectSignal, HttpError, mediaType, send, type Route } from "./http.js";
import { challenge, identify, isStranger, maySeeMetadata, unauthenticated } from "./identify.js";
import { withoutHint } from "./metadata.js";
import { readBody } from "./read-body.js";
import { readJson } from "./read-json.js";

const TEXT_TYPES = ["text/plain", "application/xquery"];

const scalar = z.union([
  z.string(),
  z.boolean(),
  z.null(),
  z
    .number()
    .refine((value) => Math.abs(value) <= Number.MAX_SAFE_INTEGER, "may have been rounded; send a string"),
]);

const bodySchema = z.strictObject({
  query: z.string(),
  variables: z.record(z.string(), z.union([scalar, z.array(scalar)])).nullish(),
  timeoutMs: z.int().positive().optional(),
});

type Query = z.output<typeof bodySchema>;

/** Runs an ad hoc query over the public functions, and answers with its XML. */
export function xqueryRoute(engine: Engine, { dev }: { readonly dev: boolean }): Route {
  const { model, access } = engine;
  return async (request, response, observer) => {
    if (!dev && !access.grantsXQuery)
      throw new HttpError(404, "NOT_FOUND", "There is nothing at /xquery. GraphQL is at /graphql.");
    const signal = disconnectSignal(response);
    const caller = await identify(model, request, response);
    observer?.identified(caller);
    if (!access.mayRunXQuery(caller)) {
      if (isStranger(model, caller)) throw unauthenticated(model, response);
      if (!dev) throw new HttpError(403, "FORBIDDEN", "The caller may not run ad hoc queries.");
    }
    if (request.method !== "POST") {
      response.setHeader("allow", "POST");
      throw new HttpError(405, "BAD_USER_INPUT", "Send the query with POST.");
    }
    refuseOtherOrigins(model, request);
    observer?.operation("xquery", undefined);
    const query = await readQuery(request, model.config.limits.maxBodyBytes);
    const { headers } = request;
    const currentData = asksForCurrentData(headers);
    try {
      send(
        response,
        200,
        "application/xml",
        await run(engine, query, { caller, observer, signal, currentData, headers }),
      );
    } catch (error) {
      if (!(error instanceof DataspaceError)) throw error;
      if (error.code === "UNAUTHENTICATED") challenge(model, response);
      throw maySeeMetadata(model, caller)
        ? error
        : new DataspaceError(error.code, withoutHint(error.message));
    }
  };
}

async function run(
  engine: Engine,
  { query, variables, timeoutMs = Infinity }: Query,
  options: RequestOptions,
): Promise<string> {
  const module = linkQuery(engine.model, query);
  const bound = bindVariables(module, new Map(Object.entries(variables ?? {})));
  const engineRequest = engine.request({
    ...options,
    timeoutMs: Math.min(timeoutMs, engine.model.config.limits.timeoutMs),
  });
  try {
    return serialize(await runAdHoc(engine, engineRequest, module, bound));
  } finally {
    await engineRequest.finish();
  }
}

async function readQuery(request: IncomingMessage, maxBytes: number): Promise<Query> {
  const type = mediaType(request);
  if (TEXT_TYPES.includes(type)) return { query: await readBody(request, maxBytes) };
  if (type !== "application/json") {
    throw new HttpError(
      415,
      "BAD_USER_INPUT",
      `Send the query as application/json, ${TEXT_TYPES.join(" or ")}.`,
    );
  }
  return readJson(request, maxBytes, bodySchema, "{query, variables}");
}
