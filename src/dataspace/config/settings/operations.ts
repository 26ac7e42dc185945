import { z } from "zod";
import { section } from "./parts.js";

const duration = z.coerce
  .number()
  .int()
  .min(0, "must not be negative")
  .max(2 ** 31 - 1);

const logSchema = section({
  level: z
    .enum(["debug", "info", "warn", "error", "silent"])
    .optional()
    .describe(
      "The least severe lines to write. `error` has unexpected errors, partial commits, refused reloads and subgraphs that stop answering. `warn` adds sources that do not answer, and statements and requests that failed through no fault of the client's. `info` adds every request, other failed statements, reloads and stopping. `debug` adds the messages of unexpected errors, and the values that databases' messages quote. `silent` leaves only audit lines. By default `info`, or `warn` under `--dev`.",
    ),
  maxAuditKeys: z.coerce
    .number()
    .int()
    .min(0, "must not be negative")
    .optional()
    .describe(
      "How many changed rows an audit line lists with their keys. By default 100; 0 keeps keys out of the log.",
    ),
});

const metricsSchema = section({
  public: z.boolean().default(false).describe("Lets anyone read `/metrics`, though `auth` is set."),
  maxOperations: z.coerce
    .number()
    .int()
    .min(0, "must not be negative")
    .default(100)
    .describe("How many names of operations that succeed become labels. Later ones are `(other)`."),
});

const tracingSchema = section({
  sql: z
    .boolean()
    .default(false)
    .describe(
      "Adds each SQL statement's text to its span. The text lacks bound values, but can hold the constants of a query.",
    ),
});

const shutdownSchema = section({
  delayMs: duration
    .default(0)
    .describe("How long to go on accepting requests after `/readyz` has turned to 503."),
  graceMs: duration
    .default(25_000)
    .describe("How long running requests have to finish, once new ones are refused."),
});

export const operationSettings = {
  log: z.preprocess((input) => input ?? {}, logSchema).describe("The server's log."),
  metrics: z
    .preprocess((input) => input ?? {}, metricsSchema)
    .describe("The Prometheus metrics at `/metrics`."),
  tracing: z.preprocess((input) => input ?? {}, tracingSchema).describe("OpenTelemetry spans."),
  shutdown: z.preprocess((input) => input ?? {}, shutdownSchema).describe("How the server stops."),
};
