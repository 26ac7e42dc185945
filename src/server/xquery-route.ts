import type { IncomingMessage } from "node:http";
import { z } from "zod";
import { DEFAULT_LIMITS } from "../common/limits.js";
import { linkQuery } from "../dataspace/ad-hoc.js";
import { bindVariables } from "../dataspace/external-values.js";
import { asksForCurrentData } from "../execute/cache/current-data.js";
import type { Engine } from "../execute/engine.js";
import { runAdHoc } from "../update/transact.js";
import { serialize } from "../xquery/serialize.js";
import {
  disconnectSignal,
  HttpError,
  mediaType,
  readBody,
  refuseCrossSite,
  send,
  type Route,
} from "./http.js";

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

/** Runs an ad hoc query over the public functions, and answers with its XML. */
export function xqueryRoute(engine: Engine): Route {
  return async (request, response) => {
    if (request.method !== "POST") {
      response.setHeader("allow", "POST");
      throw new HttpError(405, "BAD_USER_INPUT", "Send the query with POST.");
    }
    refuseCrossSite(request);
    const signal = disconnectSignal(response);
    const { query, variables, timeoutMs = DEFAULT_LIMITS.timeoutMs } = await readQuery(request);
    const module = linkQuery(engine.model, query);
    const bound = bindVariables(module, new Map(Object.entries(variables ?? {})));
    const engineRequest = engine.request({
      currentData: asksForCurrentData(request.headers),
      signal,
      timeoutMs: Math.min(timeoutMs, DEFAULT_LIMITS.timeoutMs),
    });
    try {
      send(response, 200, "application/xml", serialize(await runAdHoc(engine, engineRequest, module, bound)));
    } finally {
      await engineRequest.finish();
    }
  };
}

async function readQuery(request: IncomingMessage): Promise<z.output<typeof bodySchema>> {
  const type = mediaType(request);
  if (TEXT_TYPES.includes(type)) return { query: await readBody(request) };
  if (type !== "application/json") {
    throw new HttpError(
      415,
      "BAD_USER_INPUT",
      `Send the query as application/json, ${TEXT_TYPES.join(" or ")}.`,
    );
  }
  const body = bodySchema.safeParse(parseJson(await readBody(request)));
  if (body.success) return body.data;
  const problems = body.error.issues.map(({ path, message }) => `${path.join(".") || "body"}: ${message}`);
  throw new HttpError(400, "BAD_USER_INPUT", `The body must be {query, variables}. ${problems.join("; ")}.`);
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new HttpError(400, "BAD_USER_INPUT", `The body is not JSON: ${(error as Error).message}.`);
  }
}
