import { z } from "zod";
import { DEFAULT_LIMITS, type Limits } from "../../../common/limits.js";
import { milliseconds, section } from "./parts.js";

const count = z.coerce.number().int().min(1, "must be at least 1");

const DESCRIPTIONS: Readonly<Record<keyof Limits, string>> = {
  timeoutMs: "The time of a request.",
  maxBodyBytes: "The size of a request's body.",
  maxTokens: "Tokens in a GraphQL document.",
  maxDepth: "Fields inside each other.",
  maxFields: "Fields in an operation.",
  maxAliases: "Aliases in an operation.",
  maxFilterDepth: "Input objects or conditions inside each other.",
  maxConditions: "Comparisons and sort keys under one root field.",
  maxListLength: "Items in one list that a client sends.",
  maxInputValues: "Values in all arguments together.",
  maxRows: "Rows that a request reads, and separately the records in its response.",
  maxResponseBytes: "The size of a response.",
  maxPatternMs: "The time that the patterns of filters may take without a pause.",
  maxSequenceLength: "Rows in one read, items in a sequence, or tuples in a sort or grouping.",
  maxStringLength: "Characters in a string.",
  maxNodes: "Nodes in a SOAP request, and nodes that XQuery builds or copies.",
  maxCallDepth: "Function calls inside each other.",
  maxPendingCalls: "Function calls waiting at once.",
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
  maxInFlight: count.default(1_000).describe("Requests being worked on at once."),
});

export const limitSettings = {
  limits: z
    .preprocess((input) => input ?? {}, limitsSchema)
    .describe("What one request may ask and use. Defaults that guard memory shrink with Node's heap."),
};
