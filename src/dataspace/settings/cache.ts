import { z } from "zod";
import { milliseconds, named, section, text } from "./parts.js";

const cacheSchema = section({
  /** Shares entries between gateways. May hold `${VARIABLE}`. */
  redis: text.regex(/^(rediss?:\/\/|\$\{)/i, "must be a redis or rediss URL").optional(),
  keyPrefix: text.default("dataspace"),
  /** How long to wait for Redis before going to the sources. */
  timeoutMs: milliseconds.default(1_000),
  /** Bounds all entries in memory, or one entry in Redis. */
  maxBytes: z.coerce
    .number()
    .int()
    .min(1, "must be at least 1")
    .default(64 * 2 ** 20),
  /** What a client presents to purge over HTTP. May hold `${VARIABLE}`. */
  purgeToken: text.optional(),
  /** By service id, then by function name or `name#arity`. */
  functions: named(named(section({ ttlMs: milliseconds }))),
});

export const cacheSettings = { cache: z.preprocess((input) => input ?? {}, cacheSchema) };
