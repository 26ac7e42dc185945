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
    .describe("What must be unchanged for a write to succeed: a policy, or the selected fields."),
  key: withShortForm(z.string(), (path) => [path], z.array(text).min(1, "must name at least one field"))
    .optional()
    .describe("The key's fields, as paths below the service's element such as `CustomerID` or `Header/@id`."),
  ...fileSettings,
  statements: named(text).describe("SQL in place of the pragma's, by function name or `name#arity`."),
  sideEffects: z
    .array(text)
    .default([])
    .describe("The functions that write although they are declared as functions, by name or `name#arity`."),
  typeName: graphqlName.optional().describe("The GraphQL name of the service's type."),
  fieldNames: named(graphqlName).describe(
    "GraphQL names by function name, `name#arity`, `byKey`, or the path of an element or attribute.",
  ),
  bindings: bindings.describe(
    "The modules that implement external functions, by function name or `name#arity`.",
  ),
});

export type ServiceConfig = Readonly<z.output<typeof serviceSchema>>;
