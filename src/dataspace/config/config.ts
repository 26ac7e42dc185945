import { z } from "zod";
import { editionNamed, EDITIONS } from "./edition.js";
import { accessSettings } from "./settings/access.js";
import { cacheSettings } from "./settings/cache.js";
import { federationSchema, subgraphSchema } from "./settings/federation.js";
import { graphqlSchema } from "./settings/graphql.js";
import { limitSettings } from "./settings/limits.js";
import { operationSettings } from "./settings/operations.js";
import { named, section, singleValue, text } from "./settings/parts.js";
import { securitySettings } from "./settings/security.js";
import { serviceSchema } from "./settings/service.js";
import { sourceSchema } from "./settings/source.js";
import { webServices } from "./settings/web-services.js";

export type { FederationMarks, ReferenceConfig, SubgraphConfig } from "./settings/federation.js";
export type { ServiceConfig } from "./settings/service.js";
export type { SourceConfig } from "./settings/source.js";

const soapSchema = section({
  filterOperations: z
    .boolean()
    .default(false)
    .describe("Adds a `…WithFilter` operation beside each that reads."),
  waivePolicies: z.array(text).default([]).describe("The locators of policies to serve operations without."),
});

export const configSchema = section({
  edition: z
    .preprocess((given) => editionNamed(given) ?? given, z.literal(EDITIONS))
    .default(1)
    .describe("Edition 2 makes the better choices that would break a client of edition 1."),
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
  graphql: z.preprocess((input) => input ?? {}, graphqlSchema).describe("Settings of the GraphQL API."),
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
