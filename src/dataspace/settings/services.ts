import { z } from "zod";
import { headers, httpUrl, milliseconds, named, responseBytes, section, text } from "./parts.js";

const webServiceSchema = section({
  /** It, the credentials and the values of `headers` may hold `${VARIABLE}`. */
  url: httpUrl,
  username: text.optional(),
  password: z.string().optional(),
  /** How the credentials travel: by HTTP Basic, or as a WS-Security UsernameToken. */
  auth: z.enum(["basic", "wsSecurity"]).default("basic"),
  headers,
  /** For one attempt, from when it has its turn. */
  timeoutMs: milliseconds.default(10_000),
  /** The most calls under way at once, for all requests together. */
  concurrency: z.coerce.number().int().min(1, "must be at least 1").default(8),
  /** Further attempts at a read that did not reach the service. */
  retries: z.coerce.number().int().min(0, "must be at least 0").max(10, "must be at most 10").default(2),
  maxResponseBytes: responseBytes,
}).refine(({ username, password }) => password === undefined || username !== undefined, {
  path: ["password"],
  message: "needs a `username`",
});

const bindingSchema = section({
  /** A TypeScript or JavaScript module, relative to the dataspace. */
  module: text,
  /** By default the function's own name, else the default export. */
  export: text.optional(),
  /** An export that answers many calls at once. */
  batch: text.optional(),
});

/** By the name in a `webService` pragma, else that of its file. */
export const webServices = named(webServiceSchema);

/** By function name or `name#arity`. */
export const bindings = named(
  z.preprocess((input) => (typeof input === "string" ? { module: input } : input), bindingSchema),
);

export type WebServiceConfig = Readonly<z.output<typeof webServiceSchema>>;
export type Binding = Readonly<z.output<typeof bindingSchema>>;
