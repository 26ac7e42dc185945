import { z } from "zod";
import { milliseconds, named, section, text } from "./parts.js";

const redisUrl = text.regex(/^(rediss?:\/\/|\$\{)/i, "must be a redis or rediss URL");

const pemFile = (what: string): z.ZodOptional<typeof text> =>
  text.optional().describe(`A PEM file with ${what}, relative to the dataspace. May hold \`\${VARIABLE}\`.`);

const cacheSchema = section({
  redis: redisUrl
    .optional()
    .describe(
      "A redis:// or rediss:// URL, to share entries between gateways. Without it, each holds its own in memory. May hold `${VARIABLE}`.",
    ),
  sentinels: z
    .array(redisUrl)
    .min(1, "must not be empty")
    .optional()
    .describe(
      "The URLs of Redis Sentinels, all with the same scheme, user and password. The host in `redis` is then the name by which they know the primary. May hold `${VARIABLE}`.",
    ),
  tls: section({
    ca: pemFile("the authorities that may sign the servers' certificates"),
    cert: pemFile("the gateway's own certificate, for servers that ask for one"),
    key: pemFile("the key of `cert`"),
  })
    .refine(
      ({ cert, key }) => (cert === undefined) === (key === undefined),
      "needs both `cert` and `key`, or neither",
    )
    .optional()
    .describe("Certificates for the rediss:// URLs in `redis` and `sentinels`."),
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
}).superRefine((cache, context) => {
  for (const key of ["sentinels", "tls"] as const)
    if (cache[key] && cache.redis === undefined)
      context.addIssue({ code: "custom", path: [key], message: "needs `redis` beside it" });
});

export const cacheSettings = {
  cache: z.preprocess((input) => input ?? {}, cacheSchema).describe("Which results are cached, and where."),
};
