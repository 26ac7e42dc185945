import { z } from "zod";
import { section } from "./parts.js";

const duration = z.coerce
  .number()
  .int()
  .min(0, "must not be negative")
  .max(2 ** 31 - 1);

const logSchema = section({ level: z.enum(["debug", "info", "warn", "error", "silent"]).optional() });

const metricsSchema = section({
  /** Lets anyone read `/metrics`, though `auth` is set. */
  public: z.boolean().default(false),
  /** How many names of operations become labels. */
  maxOperations: z.coerce.number().int().min(0, "must not be negative").default(100),
});

const tracingSchema = section({
  /** Adds each statement's text to its span. */
  sql: z.boolean().default(false),
});

const shutdownSchema = section({
  /** How long to go on accepting requests after `/readyz` has turned to 503. */
  delayMs: duration.default(0),
  /** How long running requests then have to finish. */
  graceMs: duration.default(25_000),
});

export const operationSettings = {
  log: z.preprocess((input) => input ?? {}, logSchema),
  metrics: z.preprocess((input) => input ?? {}, metricsSchema),
  tracing: z.preprocess((input) => input ?? {}, tracingSchema),
  shutdown: z.preprocess((input) => input ?? {}, shutdownSchema),
};
