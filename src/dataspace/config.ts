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
  singleValue,
  text,
  withShortForm,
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
  url: text
    .optional()
    .describe("A postgres:// or mysql:// URL, unless the source is embedded. May hold `${VARIABLE}`."),
  embedded: z.boolean().default(false).describe("Runs PostgreSQL inside the process, in place of a `url`."),
  init: text.optional().describe("An SQL script that fills an embedded database, relative to the dataspace."),
  schemas: named(text).describe("From the schema that the pragmas name to the one in the database."),
  collation: z
    .enum(["codepoint", "database"])
    .default("codepoint")
    .describe("`codepoint` compares and sorts text by code point. `database` uses the database's own rules."),
  poolSize: z.coerce
    .number()
    .int()
    .min(1, "must be at least 1")
    .optional()
    .describe("The most connections to hold open."),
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
  enabled: z.boolean().default(true).describe("Whether clients may write."),
  acrossSources: z
    .boolean()
    .default(false)
    .describe("Accepts that a write to several sources can commit in some and fail in others."),
  map: named(text).describe("XQuery over the record, by `TABLE/COLUMN`."),
  override: text
    .optional()
    .describe("A TypeScript or JavaScript module that takes over writes, relative to the dataspace."),
});

const serviceSchema = section({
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
  typeName: graphqlName.optional().describe("The GraphQL name of the service's type."),
  fieldNames: named(graphqlName).describe(
    "GraphQL names by function name, `name#arity`, `byKey`, or the path of an element or attribute.",
  ),
  bindings: bindings.describe(
    "The modules that implement external functions, by function name or `name#arity`.",
  ),
});

const soapSchema = section({
  filterOperations: z
    .boolean()
    .default(false)
    .describe("Adds a `…WithFilter` operation beside each that reads."),
  waivePolicies: z.array(text).default([]).describe("The locators of policies to serve operations without."),
});

const CONNECTION_HEADER =
  /^(host|connection|keep-alive|upgrade|expect|transfer-encoding|content-(length|encoding))$/i;

const subgraphSchema = section({
  url: httpUrl.describe("The subgraph's GraphQL endpoint. May hold `${VARIABLE}`."),
  schema: text
    .optional()
    .describe("An SDL file, relative to the dataspace, to use in place of the subgraph's `_service`."),
  headers: headers.describe("Sent with every request. The values may hold `${VARIABLE}`."),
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
    .describe("The names of the client's headers to pass on."),
  timeoutMs: milliseconds.default(10_000).describe("How long to wait for each answer."),
  maxResponseBytes: responseBytes.describe("The most bytes in one answer."),
});

const marksSchema = section({
  shareable: z.boolean().default(false).describe("Adds `@shareable`."),
  inaccessible: z.boolean().default(false).describe("Adds `@inaccessible`."),
  tags: z.array(text).default([]).describe("Adds a `@tag` for each name."),
  override: text.optional().describe("The subgraph to take the field over from."),
});

const referenceSchema = section({
  type: graphqlName.describe("The entity type in the other subgraph."),
  key: named(
    withShortForm(
      z.string(),
      (field) => ({ field }),
      section({
        field: text.describe("The field that holds the value."),
        asId: z.boolean().default(false).describe("The entity's key field has the type `ID`."),
      }),
    ),
  ).describe("By the entity's key field, the field that holds its value here."),
});

const federationSchema = section({
  marks: named(marksSchema).describe("Federation's directives, by `Type` or `Type.field`."),
  references: named(referenceSchema).describe(
    "Fields that lead to the entities of other subgraphs, by `Type.newField`.",
  ),
  pollMs: milliseconds.default(5_000).describe("How often the subgraphs' schemas are read again."),
});

export const configSchema = section({
  name: text.optional().describe("The dataspace's name. By default the folder's."),
  publicUrl: z
    .url({ protocol: /^https?$/, error: "must be an http or https URL" })
    .optional()
    .describe("Where clients reach the gateway, when that is through a proxy."),
  ...securitySettings,
  ...accessSettings,
  ...limitSettings,
  ...cacheSettings,
  ...operationSettings,
  soap: z.preprocess((input) => input ?? {}, soapSchema).describe("Settings of all web service maps."),
  sources: named(sourceSchema).describe("Databases, by the name of `relationalDB` in the services' pragmas."),
  webServices: webServices.describe(
    "SOAP services to call, by the name in a `webService` pragma, else that of its file.",
  ),
  services: named(serviceSchema).describe(
    "Settings of single services, by id, such as `ld:crm/CUSTOMER.ds`.",
  ),
  federation: z
    .preprocess((input) => input ?? {}, federationSchema)
    .describe("Settings of the subgraph schema, and of composition."),
  subgraphs: named(subgraphSchema).describe("Remote subgraphs to compose the dataspace with."),
  properties: named(singleValue.transform(String)).describe("What `fn-bea:get-property` reads."),
});

export type Config = Readonly<z.output<typeof configSchema>>;
export type SourceConfig = Readonly<z.output<typeof sourceSchema>>;
export type ServiceConfig = Readonly<z.output<typeof serviceSchema>>;
export type SubgraphConfig = Readonly<z.output<typeof subgraphSchema>>;
export type FederationMarks = Readonly<z.output<typeof marksSchema>>;
export type ReferenceConfig = Readonly<z.output<typeof referenceSchema>>;
