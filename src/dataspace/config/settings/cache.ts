import { z } from "zod";
import { milliseconds, named, section, text } from "./parts.js";

const cacheSchema = section({
  redis: text
    .regex(/^(rediss?:\/\/|\$\{)/i, "must be a redis or rediss URL")
    .optional()
    .describe(
      "A redis:// or rediss:// URL, to share entries between gateways. Without it, each holds its own in memory. May hold `${VARIABLE}`.",
    ),
  keyPrefix: text.default("dataspace").describe("Keys in Redis start with this and the dataspace's `name`."),
  timeoutMs: milliseconds.default(1_000).describe("How long to wait for Redis before going to the sources."),
  maxBytes: z.coerce
    .number()
    .int()
    .min(1, "must be at least 1")
    .default(64 * 2 ** 20)
    .describe(
      "The most bytes of all entries in memory, where the least recently used make room, or of one entry in Redis. Bound Redis with its own `maxmemory`; any eviction policy is safe.",
    ),
  purgeToken: text
    .optional()
    .describe(
      "The bearer token for `POST /cache/purge`. Without it, the gateway purges over HTTP only under `--dev`. May hold `${VARIABLE}`.",
    ),
  functions: named(named(section({ ttlMs: milliseconds.describe("How long a result is kept.") }))).describe(
    "The functions to cache, by service id, then by function name or `name#arity`.",
  ),
});

export const cacheSettings = {
  cache: z.preprocess((input) => input ?? {}, cacheSchema).describe("Which results are cached, and where."),
};
