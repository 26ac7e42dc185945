import { z } from "zod";
import { DEFAULT_LIMITS, type Limits } from "../../../common/limits.js";
import { milliseconds, section } from "./parts.js";

const count = z.coerce.number().int().min(1, "must be at least 1");

const DESCRIPTIONS: Readonly<Record<keyof Limits, string>> = {
  timeoutMs: "The longest time for a request. Past it, the error is `TIMEOUT`.",
  maxBodyBytes: "The most bytes in a request's body. Past it, the status is 413.",
  maxTokens: "The most tokens in a GraphQL document, which may have a tenth as many lines.",
  maxDepth: "The most GraphQL fields inside each other.",
  maxFields: "The most fields in a GraphQL operation.",
  maxAliases: "The most aliases in a GraphQL operation.",
  maxFilterDepth:
    "The most input objects inside each other, as literals or in variables, and conditions inside each other in a FilterXQuery.",
  maxConditions:
    "The most comparisons and sort keys under one root field. All root fields together may have three times as many.",
  maxListLength:
    "The most items in a list that a client sends: `in`, a mutation's records, `_entities` representations, or the children of a SOAP element.",
  maxInputValues:
    "The most values in all arguments. A variable counts each time it is used, and every 100 characters in it as one more.",
  maxRows: "The most rows that a request reads, and separately the most records in its response.",
  maxResponseBytes: "The most bytes in a response, as estimated before it is built.",
  maxPatternMs:
    "The longest time that the patterns of filters may take in memory without a pause for other requests.",
  maxSequenceLength: "The most rows in one read, items in a sequence, or tuples in a sort or grouping.",
  maxStringLength: "The most characters in a string.",
  maxNodes:
    "The most nodes in a SOAP request, and nodes that XQuery builds or copies. 100 characters of text count as one.",
  maxCallDepth: "The most function calls inside each other.",
  maxPendingCalls: "The most function calls that a request has waiting at once.",
};

const requestLimits = Object.fromEntries(
  (Object.keys(DEFAULT_LIMITS) as (keyof Limits)[]).map((name) => [
    name,
    (name.endsWith("Ms") ? milliseconds : count)
      .default(DEFAULT_LIMITS[name])
      // Editors are told no default, since it may depend on the heap.
      .meta({ description: DESCRIPTIONS[name], default: undefined }),
  ]),
) as Record<keyof Limits, z.ZodDefault<typeof count>>;

const limitsSchema = section({
  ...requestLimits,
  maxInFlight: count
    .default(1_000)
    .describe(
      "The most requests being received, worked on or sent at once. One more gets 503 and `Retry-After`. Health checks and metrics do not count.",
    ),
  maxInFlightPerCaller: count
    .optional()
    .describe(
      "The most of those that one caller may have. One more gets 429 and `Retry-After`. Anonymous callers are told apart by address. By default there is no limit.",
    ),
  maxStallMs: milliseconds
    .optional()
    .describe(
      "How long a client may stall in sending a request or reading its response. By default `timeoutMs`, but at least 1 s for a body and 5 s otherwise.",
    ),
});

export const limitSettings = {
  limits: z
    .preprocess((input) => input ?? {}, limitsSchema)
    .describe(
      "What one request may ask and use. Defaults that guard memory shrink with Node's heap. A value that you set is used as it is.",
    ),
};
