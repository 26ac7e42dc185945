import { z } from "zod";
import { bindings } from "./bindings.js";
import { fileSettings } from "./files.js";
import { graphqlName, named, section, text, withShortForm } from "./parts.js";
import { updatesSchema } from "./updates.js";

export const serviceSchema = section({
  updates: withShortForm(
    z.boolean().nullish(),
    (enabled) => ({ enabled: enabled ?? true }),
    updatesSchema,
  ).describe("How the service is written, or `false` to refuse writes."),
  locking: z
    .union(
      [z.enum(["projected", "updated"]), z.array(text).min(1)],
      "must be projected, updated or a list of fields",
    )
    .optional()
    .describe(
      "What must be unchanged since a record was read for a write to succeed: the policy `projected` or `updated`, or a list of fields.",
    ),
  key: withShortForm(z.string(), (path) => [path], z.array(text).min(1, "must name at least one field"))
    .optional()
    .describe(
      "The paths of the key's fields, in order, in place of the declared key. A path cannot pass through an element that repeats, and the values must be unique. On a table or view with no key, it also becomes the order of the rows.",
    ),
  ...fileSettings,
  statements: named(text).describe(
    "SQL to run in place of a function's SQL query or stored procedure, by function name or `name#arity`.",
  ),
  sideEffects: z
    .array(text)
    .default([])
    .describe("The functions that write although they are declared as functions, by name or `name#arity`."),
  typeName: graphqlName.optional().describe("The GraphQL name of the service's type."),
  fieldNames: named(graphqlName).describe(
    "GraphQL names in place of the generated ones, by function name, `name#arity`, the path of an element or attribute, or `byKey` for the look-up by key.",
  ),
  bindings: bindings.describe(
    "The modules that implement external functions, by function name or `name#arity`. Text in place of a mapping is the `module`.",
  ),
});

export type ServiceConfig = Readonly<z.output<typeof serviceSchema>>;
