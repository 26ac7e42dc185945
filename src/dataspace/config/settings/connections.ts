import { z } from "zod";
import { text } from "./parts.js";

export const connectionSettings = {
  replicas: z
    .array(text)
    .default([])
    .describe("The URLs of read-only copies of the database, to read from. They may hold `${VARIABLE}`."),
  snapshot: z
    .boolean()
    .default(false)
    .describe(
      "Makes all of a request's reads see one state of the database. It needs a `poolSize` of at least 2.",
    ),
  pgbouncer: z
    .boolean()
    .default(false)
    .describe("Says that the source's URLs lead to PgBouncer in transaction mode."),
};
