import type { IncomingMessage, ServerResponse } from "node:http";
import { authenticatorFor } from "../access/authenticate.js";
import type { Caller } from "../access/caller.js";
import { DataspaceError } from "../common/errors.js";
import type { Model } from "../dataspace/model/model.js";
import { HttpError } from "./http.js";
import { placeOf } from "./in-flight.js";

const STATUS_BY_CODE = new Map([
  ["LIMIT_EXCEEDED", 429],
  ["SOURCE_UNAVAILABLE", 503],
]);

/** The caller that the Authorization header names, who may be anonymous. The request counts as one of theirs. */
export async function identify(
  model: Model,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<Caller> {
  if (model.config.auth.enabled) response.appendHeader("vary", "Authorization");
  let caller: Caller;
  try {
    caller = await authenticatorFor(model).identify(request.headers.authorization);
  } catch (error) {
    if (!(error instanceof DataspaceError)) throw error;
    if (error.code === "UNAUTHENTICATED") throw unauthenticated(model, response, error.message);
    throw new HttpError(STATUS_BY_CODE.get(error.code) ?? 500, error.code, error.message);
  }
  keepPrivate(response, caller);
  placeOf(request)?.countCaller(caller);
  return caller;
}

/** Refuses an anonymous caller if `auth` is set. */
export async function requireIdentity(
  model: Model,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<Caller> {
  const caller = await identify(model, request, response);
  if (isStranger(model, caller)) throw unauthenticated(model, response);
  return caller;
}

export function keepPrivate(response: ServerResponse, caller: Caller): void {
  if (!caller.isAnonymous) response.setHeader("cache-control", "private, no-store");
}

export function isStranger({ config }: Model, caller: Caller): boolean {
  return caller.isAnonymous && config.auth.enabled;
}

export function maySeeMetadata(model: Model, caller: Caller): boolean {
  return !isStranger(model, caller) || model.config.auth.publicMetadata;
}

/** Sets the challenge, and gives the error to throw. */
export function unauthenticated(
  model: Model,
  response: ServerResponse,
  message = "This needs credentials. Send an Authorization header.",
): HttpError {
  challenge(model, response);
  return new HttpError(401, "UNAUTHENTICATED", message);
}

export function challenge({ config: { auth } }: Model, response: ServerResponse): void {
  // Basic comes first, since older clients read only one challenge.
  response.setHeader("www-authenticate", [
    ...(auth.users.size > 0 || !auth.jwt ? ['Basic realm="dataspace", charset="UTF-8"'] : []),
    ...(auth.jwt ? ['Bearer realm="dataspace"'] : []),
  ]);
}
