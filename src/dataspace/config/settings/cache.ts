import { z } from "zod";
import { milliseconds, named, section, text } from "./parts.js";

const cacheSchema = section({
  redis: text
    .regex(/^(rediss?:\/\/|\$\{)/i, "must be a redis or rediss URL")
    .optional()
    .describe("A redis:// or rediss:// URL, to share entries between gateways. May hold `${VARIABLE}`."),
  keyPrefix: text.default("dataspace").describe("What keys in Redis start with."),
  timeoutMs: milliseconds.default(1_000).describe("How long to wait for Redis before going to the sources."),
  maxBytes: z.coerce
    .number()
    .int()
    .min(1, "must be at least 1")
    .default(64 * 2 ** 20)
    .describe("Bounds all entries in memory, or one entry in Redis."),
  purgeToken: text.optional().describe("What a client presents to purge over HTTP. May hold `${VARIABLE}`."),
  functions: named(named(section({ ttlMs: milliseconds.describe("How long a result is kept.") }))).describe(
    "The functions to cache, by service id, then by function name or `name#arity`.",
  ),
});

export const cacheSettings = {
  cache: z.preprocess((input) => input ?? {}, cacheSchema).describe("Which results are cached, and where."),
};
