import { once } from "node:events";
import type { IncomingMessage, ServerResponse } from "node:http";
import { TLSSocket } from "node:tls";
import { ANONYMOUS, type Caller } from "../access/caller.js";
import { DataspaceError } from "../common/errors.js";
import { percentDecoded } from "../dataspace/files/folder.js";
import type { Model } from "../dataspace/model/model.js";
import type { WebServiceMap } from "../dataspace/model/web-service-map.js";
import { asksForCurrentData } from "../execute/cache/current-data.js";
import type { Engine } from "../execute/engine.js";
import type { RequestObserver } from "../execute/observer.js";
import { clientError, type ErrorPolicy } from "../graphql/client-error.js";
import { findMap } from "../soap/addresses.js";
import { SoapEndpoint } from "../soap/endpoint.js";
import { faultFor } from "../soap/fault.js";
import { writeWsdl } from "../soap/wsdl/write-wsdl.js";
import { afterInput } from "../sources/after-input.js";
import { describeCause } from "../sources/failure-cause.js";
import { MEDIA_TYPE } from "../xml/soap-namespaces.js";
import { disconnectSignal, HttpError, mediaType, send, writeHead, type Route } from "./http.js";
import { challenge, identify, keepPrivate, maySeeMetadata, unauthenticated } from "./identify.js";
import { placeOf } from "./in-flight.js";
import { withoutHint } from "./metadata.js";
import { readBytes } from "./read-body.js";

/** None of these can be sent by a form on another site. */
const XML_TYPES = [...Object.values(MEDIA_TYPE), "application/xml"];

/** Up to this size a response is sent whole, so an error in writing it can still be a fault. */
const CHUNK_LENGTH = 256 * 1024;

/** A route for each map: its WSDL on GET, its operations on POST. */
export function soapRoutes(engine: Engine, policy: ErrorPolicy): (path: string) => Route | undefined {
  const { model } = engine;
  const routeFor = (map: WebServiceMap): Route => {
    const endpoint = new SoapEndpoint(engine, map);
    return async (request, response, observer) => {
      const origin = model.config.publicUrl ?? originOf(request);
      const signal = disconnectSignal(response);
      let caller = ANONYMOUS;
      const identified = (known: Caller): void => {
        keepPrivate(response, (caller = known));
        observer?.identified(known);
      };
      if (request.method === "GET" || request.method === "HEAD") {
        identified(await identify(model, request, response));
        if (!maySeeMetadata(model, caller)) throw unauthenticated(model, response);
        return send(response, 200, "text/xml", writeWsdl(model, map, origin));
      }
      try {
        checkTransport(request, response, map, origin);
        const admitted = await endpoint.admit({
          caller: await identify(model, request, response),
          async readBody() {
            const body = await readBytes(request, model.config.limits.maxBodyBytes);
            // The body may name a user, who must not crowd out others at the same address while logging in.
            placeOf(request)?.uncountCaller();
            return body;
          },
          charset: /;\s*charset\s*=\s*"?([^";\s]+)/i.exec(request.headers["content-type"] ?? "")?.[1],
        });
        identified(admitted.caller);
        placeOf(request)?.countCaller(caller);
        const { headers } = request;
        const currentData = asksForCurrentData(headers);
        const pieces = await endpoint.answer(admitted.message, {
          caller,
          observer,
          currentData,
          signal,
          headers,
        });
        await sendPieces(response, MEDIA_TYPE[map.soapVersion], pieces);
      } catch (error) {
        if (response.headersSent || response.destroyed) throw error;
        const shown = shownError(error, policy, maySeeMetadata(model, caller), observer);
        observer?.failed(shown.code);
        sendFault(response, model, map, shown);
      }
    };
  };
  const routes = new Map<WebServiceMap | undefined, Route>(model.maps.map((map) => [map, routeFor(map)]));
  return (path) => routes.get(findMap(model, percentDecoded(path)));
}

function originOf({ socket, headers }: IncomingMessage): string {
  const scheme = socket instanceof TLSSocket ? "https" : "http";
  const origin = `${scheme}://${headers.host ?? ""}`;
  return URL.canParse(origin) ? new URL(origin).origin : `${scheme}://localhost:${socket.localPort ?? ""}`;
}

function checkTransport(
  request: IncomingMessage,
  response: ServerResponse,
  map: WebServiceMap,
  origin: string,
): void {
  if (request.method !== "POST") {
    response.setHeader("allow", "GET, HEAD, POST");
    throw new HttpError(405, "BAD_USER_INPUT", "Send the request with POST.");
  }
  if (map.needsHttps && !origin.startsWith("https:"))
    throw new DataspaceError("FORBIDDEN", "This service is offered over HTTPS only.");
  if (!XML_TYPES.includes(mediaType(request)))
    throw new HttpError(415, "BAD_USER_INPUT", `Send the request as ${MEDIA_TYPE[map.soapVersion]}.`);
}

function shownError(
  error: unknown,
  policy: ErrorPolicy,
  showsHints: boolean,
  observer: RequestObserver | undefined,
): DataspaceError {
  const { message, extensions } = clientError(error, policy, observer);
  const plain = showsHints ? message : withoutHint(message);
  const shown = extensions.cause ? `${plain} ${describeCause(extensions.cause)}` : plain;
  return error instanceof DataspaceError && shown === message
    ? error
    : new DataspaceError(extensions.code, shown);
}

function sendFault(response: ServerResponse, model: Model, map: WebServiceMap, error: DataspaceError): void {
  const { version, status, xml } = faultFor(error, map.soapVersion);
  if (status === 401) challenge(model, response);
  send(response, error instanceof HttpError ? error.status : status, MEDIA_TYPE[version], xml);
}

async function sendPieces(response: ServerResponse, type: string, pieces: Iterable<string>): Promise<void> {
  const chunks = chunked(pieces);
  const { value: first = "" } = chunks.next();
  await afterInput();
  if (first.length < CHUNK_LENGTH) return send(response, 200, type, first);
  writeHead(response, 200, type);
  response.write(first);
  const signal = disconnectSignal(response);
  for (const chunk of chunks) if (!response.write(chunk)) await once(response, "drain", { signal });
  response.end();
}

function* chunked(pieces: Iterable<string>): Generator<string, undefined> {
  let chunk = "";
  for (const piece of pieces) {
    chunk += piece;
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = "";
  }
  yield chunk;
}
