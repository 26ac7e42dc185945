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
    .describe("The least severe messages to write."),
});

const metricsSchema = section({
  public: z.boolean().default(false).describe("Lets anyone read `/metrics`, though `auth` is set."),
  maxOperations: z.coerce
    .number()
    .int()
    .min(0, "must not be negative")
    .default(100)
    .describe("How many names of operations become labels."),
});

const tracingSchema = section({
  sql: z.boolean().default(false).describe("Adds each statement's text to its span."),
});

const shutdownSchema = section({
  delayMs: duration
    .default(0)
    .describe("How long to go on accepting requests after `/readyz` has turned to 503."),
  graceMs: duration.default(25_000).describe("How long running requests then have to finish."),
});

export const operationSettings = {
  log: z.preprocess((input) => input ?? {}, logSchema).describe("The server's log."),
  metrics: z
    .preprocess((input) => input ?? {}, metricsSchema)
    .describe("The Prometheus metrics at `/metrics`."),
  tracing: z.preprocess((input) => input ?? {}, tracingSchema).describe("OpenTelemetry spans."),
  shutdown: z.preprocess((input) => input ?? {}, shutdownSchema).describe("How the server stops."),
};
