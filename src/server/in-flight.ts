import { fitHeap, limitMessage } from "../common/limits.js";
import { HttpError, meterBody, type Route } from "./http.js";

/** A parsed body is many times its size, and is held until its request ends. */
const LARGE_BODIES_BYTES = fitHeap(Infinity, 50);
const SMALL_BODY_BYTES = 16_384;

/** Routes wrapped by one result share `max` places. A request that finds none is refused, not queued. */
export function limitInFlight(max: number): (route: Route) => Route {
  let requests = 0;
  let bodyBytes = 0;
  return (route) => async (request, response, observer) => {
    const busy = (message: string): HttpError => {
      response.setHeader("retry-after", "1");
      return new HttpError(503, "LIMIT_EXCEEDED", message);
    };
    if (requests >= max)
      throw busy(limitMessage("maxInFlight", `The server is already working on ${max} requests`));

    let ownBytes = 0;
    meterBody(request, (size) => {
      if (size <= SMALL_BODY_BYTES) return;
      bodyBytes += size - ownBytes;
      ownBytes = size;
      if (bodyBytes > LARGE_BODIES_BYTES && bodyBytes > ownBytes)
        throw busy("The server is already working on as many large requests as its memory holds.");
    });
    requests++;
    try {
      await route(request, response, observer);
    } finally {
      requests--;
      bodyBytes -= ownBytes;
    }
  };
}
