import { z } from "zod";
import { section, text } from "./parts.js";

// Read as "all but", such an entry of `include` would serve what it was meant to hide.
const glob = text.refine((written) => !written.startsWith("!"), "must not start with `!`; use `exclude`");

export const graphqlSchema = section({
  expose: z
    .union(
      [
        z.literal("maps"),
        section({
          include: z
            .array(glob)
            .optional()
            .describe(
              "Globs of the services to serve, with `#name` for some of their functions. By default all.",
            ),
          exclude: z
            .array(glob)
            .optional()
            .describe("Globs of the services or functions to leave out of those that are included."),
        }),
      ],
      "must be `maps`, or a mapping with lists of globs under `include` and `exclude`",
    )
    .optional()
    .describe(
      "The functions to serve over GraphQL: those that the `.ws` maps publish, or those that globs pick.",
    ),
});
