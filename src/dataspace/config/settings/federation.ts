import { z } from "zod";
import {
  graphqlName,
  HEADER_NAME,
  headers,
  httpUrl,
  milliseconds,
  named,
  responseBytes,
  section,
  text,
  withShortForm,
} from "./parts.js";

const CONNECTION_HEADER =
  /^(host|connection|keep-alive|upgrade|expect|transfer-encoding|content-(length|encoding))$/i;

export const subgraphSchema = section({
  url: httpUrl.describe(
    "The subgraph's GraphQL endpoint. Redirects are not followed. May hold `${VARIABLE}`.",
  ),
  schema: text
    .optional()
    .describe("An SDL file, relative to the dataspace, to use in place of the subgraph's `_service`."),
  headers: headers.describe(
    "HTTP headers for every request to the subgraph. They win over forwarded ones. The values may hold `${VARIABLE}`.",
  ),
  forwardHeaders: z
    .array(
      text
        .regex(HEADER_NAME, "must be the name of a header")
        .refine(
          (name) => !CONNECTION_HEADER.test(name),
          "belongs to the client's connection, and cannot be passed on",
        ),
    )
    .default([])
    .describe("The names of the client's headers to pass on to the subgraph."),
  timeoutMs: milliseconds.default(10_000).describe("How long to wait for each answer of the subgraph."),
  maxResponseBytes: responseBytes.describe("The most bytes in one answer of the subgraph."),
});

const marksSchema = section({
  shareable: z
    .boolean()
    .default(false)
    .describe("Adds `@shareable`, so that other subgraphs may serve the type or field too."),
  inaccessible: z
    .boolean()
    .default(false)
    .describe("Adds `@inaccessible`, which hides the type, field or argument from the supergraph."),
  tags: z.array(text).default([]).describe("Adds a `@tag` for each name."),
  override: text
    .optional()
    .describe("Adds `@override`, with the name of the subgraph to take the field over from."),
});

const referenceSchema = section({
  type: graphqlName.describe("The entity type in the other subgraph."),
  key: named(
    withShortForm(
      z.string(),
      (field) => ({ field }),
      section({
        field: text.describe("The field of this dataspace's type that holds the key's value."),
        asId: z.boolean().default(false).describe("Says that the entity's key field has the type `ID`."),
      }),
    ),
  ).describe("By the entity's key field, the field that holds its value here."),
});

export const federationSchema = section({
  marks: named(marksSchema).describe(
    "Federation's directives, by `Type`, `Type.field` or `Type.field(argument:)`.",
  ),
  references: named(referenceSchema).describe(
    "Fields that lead to the entities of other subgraphs, by `Type.newField`.",
  ),
  pollMs: milliseconds.default(5_000).describe("How often the subgraphs' schemas are read again."),
});

export type SubgraphConfig = Readonly<z.output<typeof subgraphSchema>>;
export type FederationMarks = Readonly<z.output<typeof marksSchema>>;
export type ReferenceConfig = Readonly<z.output<typeof referenceSchema>>;
