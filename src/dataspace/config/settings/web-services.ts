import { z } from "zod";
import { headers, httpUrl, milliseconds, named, responseBytes, section, text } from "./parts.js";

const webServiceSchema = section({
  url: httpUrl.describe("The service's endpoint. May hold `${VARIABLE}`."),
  username: text.optional().describe("The user to call as. May hold `${VARIABLE}`."),
  password: z.string().optional().describe("That user's password. May hold `${VARIABLE}`."),
  auth: z
    .enum(["basic", "wsSecurity"])
    .default("basic")
    .describe("How the credentials travel: by HTTP Basic, or as a WS-Security UsernameToken."),
  headers: headers.describe("Sent with every call. The values may hold `${VARIABLE}`."),
  timeoutMs: milliseconds.default(10_000).describe("The time for one attempt, from when it has its turn."),
  concurrency: z.coerce
    .number()
    .int()
    .min(1, "must be at least 1")
    .default(8)
    .describe("The most calls under way at once, for all requests together."),
  retries: z.coerce
    .number()
    .int()
    .min(0, "must be at least 0")
    .max(10, "must be at most 10")
    .default(2)
    .describe("Further attempts at a read that did not reach the service."),
  maxResponseBytes: responseBytes.describe("The most bytes in one answer."),
}).refine(({ username, password }) => password === undefined || username !== undefined, {
  path: ["password"],
  message: "needs a `username`",
});

export const webServices = named(webServiceSchema);

export type WebServiceConfig = Readonly<z.output<typeof webServiceSchema>>;
