import { z } from "zod";
import { accessSettings } from "./settings/access.js";
import { cacheSettings } from "./settings/cache.js";
import { connectionSettings, serverSettingsIn } from "./settings/connections.js";
import { fileSettings } from "./settings/files.js";
import { limitSettings } from "./settings/limits.js";
import { operationSettings } from "./settings/operations.js";
import {
  HEADER_NAME,
  headers,
  httpUrl,
  milliseconds,
  named,
  responseBytes,
  section,
  text,
} from "./settings/parts.js";
import { securitySettings } from "./settings/security.js";
import { bindings, webServices } from "./settings/services.js";

const graphqlName = z
  .string()
  .regex(
    /^(?!__)[A-Za-z_]\w*$/,
    "must be a GraphQL name: letters, digits and _, not starting with a digit or __",
  );

const sourceSchema = section({
  /** May hold `${VARIABLE}`; see `resolveVariables`. Absent exactly when `embedded` is true. */
  url: text.optional(),
  embedded: z.boolean().default(false),
  /** An SQL script that fills an embedded database, relative to the dataspace. */
  init: text.optional(),
  /** From the schema that the pragmas name to the one in the database. */
  schemas: named(text),
  collation: z.enum(["codepoint", "database"]).default("codepoint"),
  /** The most connections to hold open. */
  poolSize: z.coerce.number().int().min(1, "must be at least 1").optional(),
  ...connectionSettings,
}).superRefine((source, context) => {
  const refuse = (path: string[], message: string): void =>
    context.addIssue({ code: "custom", path, message });
  if (source.embedded && source.url !== undefined) refuse(["url"], "cannot be given with `embedded: true`");
  if (!source.embedded && source.url === undefined) refuse([], "needs either `url` or `embedded: true`");
  if (!source.embedded && source.init !== undefined) refuse(["init"], "needs `embedded: true`");
  if (source.snapshot && source.poolSize === 1)
    refuse(["poolSize"], "must be at least 2 with `snapshot: true`");
  if (source.embedded)
    for (const name of serverSettingsIn(source)) refuse([name], "cannot be given with `embedded: true`");
});

const updatesSchema = section({
  enabled: z.boolean().default(true),
  /** Accepts that a write to several sources can commit in some and fail in others. */
  acrossSources: z.boolean().default(false),
  /** XQuery over the record, by `TABLE/COLUMN`. */
  map: named(text),
  /** A TypeScript or JavaScript module, relative to the dataspace. */
  override: text.optional(),
});

const serviceSchema = section({
  updates: z.preprocess(
    (input) => (typeof input === "boolean" ? { enabled: input } : (input ?? {})),
    updatesSchema,
  ),
  /** A policy, or the selected fields. */
  locking: z
    .union(
      [z.enum(["projected", "updated"]), z.array(text).min(1)],
      "must be projected, updated or a list of fields",
    )
    .optional(),
  /** Paths below the service's element, such as `CustomerID` or `Header/@id`. */
  key: z
    .preprocess(
      (input) => (typeof input === "string" ? [input] : input),
      z.array(text).min(1, "must name at least one field"),
    )
    .optional(),
  ...fileSettings,
  /** SQL in place of the pragma's, by function name or `name#arity`. */
  statements: named(text),
  typeName: graphqlName.optional(),
  /** By function name, `name#arity`, `byKey`, or the path of an element or attribute below the service's element. */
  fieldNames: named(graphqlName),
  bindings,
});

const soapSchema = section({
  /** Adds a `…WithFilter` operation beside each that reads. */
  filterOperations: z.boolean().default(false),
  /** The locators of policies to serve operations without. */
  waivePolicies: z.array(text).default([]),
});

const CONNECTION_HEADER =
  /^(host|connection|keep-alive|upgrade|expect|transfer-encoding|content-(length|encoding))$/i;

const subgraphSchema = section({
  /** It, and the values of `headers`, may hold `${VARIABLE}`. */
  url: httpUrl,
  /** An SDL file, relative to the dataspace, to use in place of the subgraph's `_service`. */
  schema: text.optional(),
  /** Sent with every request. */
  headers,
  /** The names of the client's headers to pass on. */
  forwardHeaders: z
    .array(
      text
        .regex(HEADER_NAME, "must be the name of a header")
        .refine(
          (name) => !CONNECTION_HEADER.test(name),
          "belongs to the client's connection, and cannot be passed on",
        ),
    )
    .default([]),
  timeoutMs: milliseconds.default(10_000),
  maxResponseBytes: responseBytes,
});

const marksSchema = section({
  shareable: z.boolean().default(false),
  inaccessible: z.boolean().default(false),
  tags: z.array(text).default([]),
  /** The subgraph to take the field over from. */
  override: text.optional(),
});

const referenceSchema = section({
  type: graphqlName,
  /** By the entity's key field, the field that holds its value here. `asId` is for a key of type `ID`. */
  key: named(
    z.preprocess(
      (input) => (typeof input === "string" ? { field: input } : input),
      section({ field: text, asId: z.boolean().default(false) }),
    ),
  ),
});

const federationSchema = section({
  /** By `Type` or `Type.field`. */
  marks: named(marksSchema),
  /** By `Type.newField`. */
  references: named(referenceSchema),
  /** How often the subgraphs' schemas are read again. */
  pollMs: milliseconds.default(5_000),
});

export const configSchema = section({
  name: text.optional(),
  /** Where clients reach the gateway, when that is through a proxy. */
  publicUrl: z.url({ protocol: /^https?$/, error: "must be an http or https URL" }).optional(),
  ...securitySettings,
  ...accessSettings,
  ...limitSettings,
  ...cacheSettings,
  ...operationSettings,
  soap: z.preprocess((input) => input ?? {}, soapSchema),
  /** By `relationalDB` name. */
  sources: named(sourceSchema),
  webServices,
  /** By service id, such as `ld:crm/CUSTOMER.ds`. */
  services: named(serviceSchema),
  federation: z.preprocess((input) => input ?? {}, federationSchema),
  /** Remote subgraphs to compose the dataspace with. */
  subgraphs: named(subgraphSchema),
  /** What `fn-bea:get-property` reads. */
  properties: named(
    z.union([z.string(), z.number(), z.boolean()], "must be a single value").transform(String),
  ),
});

export type Config = Readonly<z.output<typeof configSchema>>;
export type SourceConfig = Readonly<z.output<typeof sourceSchema>>;
export type ServiceConfig = Readonly<z.output<typeof serviceSchema>>;
export type SubgraphConfig = Readonly<z.output<typeof subgraphSchema>>;
export type FederationMarks = Readonly<z.output<typeof marksSchema>>;
export type ReferenceConfig = Readonly<z.output<typeof referenceSchema>>;
