import { z } from "zod";
import { headers, httpUrl, milliseconds, named, responseBytes, section, text } from "./parts.js";

const webServiceSchema = section({
  url: httpUrl.describe(
    "The web service's endpoint, which may have `user:password@`. May hold `${VARIABLE}`.",
  ),
  username: text.optional().describe("The user to call the web service as. May hold `${VARIABLE}`."),
  password: z.string().optional().describe("The password of `username`. May hold `${VARIABLE}`."),
  auth: z
    .enum(["basic", "wsSecurity"])
    .default("basic")
    .describe(
      "How the credentials travel: by HTTP Basic, or as a WS-Security UsernameToken with the password as text.",
    ),
  headers: headers.describe("HTTP headers for every call. The values may hold `${VARIABLE}`."),
  timeoutMs: milliseconds
    .default(10_000)
    .describe(
      "The longest time for one attempt at a call, from when it has its turn. An attempt that times out is not retried.",
    ),
  concurrency: z.coerce
    .number()
    .int()
    .min(1, "must be at least 1")
    .default(8)
    .describe("The most calls to the web service at once, for all of a gateway's requests together."),
  retries: z.coerce
    .number()
    .int()
    .min(0, "must be at least 0")
    .max(10, "must be at most 10")
    .default(2)
    .describe("Further attempts at a read, after a failed connection or HTTP 429, 502, 503 or 504."),
  maxResponseBytes: responseBytes.describe("The most bytes in one reply of the web service."),
}).refine(({ username, password }) => password === undefined || username !== undefined, {
  path: ["password"],
  message: "needs a `username`",
});

export const webServices = named(webServiceSchema);

export type WebServiceConfig = Readonly<z.output<typeof webServiceSchema>>;
