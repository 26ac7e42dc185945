import { z } from "zod";
import { section, text } from "./parts.js";

export const graphqlSchema = section({
  expose: z
    .union([
      z.literal("maps"),
      section({
        include: z.array(text).optional().describe("Globs of what to serve."),
        exclude: z.array(text).optional().describe("Globs of what to leave out."),
      }),
    ])
    .optional()
    .describe(
      "The functions to serve over GraphQL: those that the `.ws` maps publish, or those that globs pick.",
    ),
});
