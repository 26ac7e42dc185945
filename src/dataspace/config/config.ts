import { z } from "zod";
import { editionNamed, EDITIONS } from "./edition.js";
import { accessSettings } from "./settings/access.js";
import { cacheSettings } from "./settings/cache.js";
import { federationSchema, subgraphSchema } from "./settings/federation.js";
import { graphqlSchema } from "./settings/graphql.js";
import { javaSchema } from "./settings/java.js";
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
    .describe(
      "Adds a `…WithFilter` operation, which takes a FilterXQuery, beside each SOAP operation that reads.",
    ),
  waivePolicies: z
    .array(text)
    .default([])
    .describe(
      "The locators of security policies that the gateway cannot enforce, and whose operations it should serve without them.",
    ),
});

export const configSchema = section({
  edition: z
    .preprocess((given) => editionNamed(given) ?? given, z.literal(EDITIONS))
    .default(1)
    .describe("Edition 2 makes the better choices that would break a client of edition 1."),
  name: text
    .optional()
    .describe(
      "The dataspace's name, which starts its SOAP paths and names its subgraph. By default the folder's.",
    ),
  publicUrl: z
    .url({ protocol: /^https?$/, error: "must be an http or https URL" })
    .optional()
    .describe(
      "The URL at which clients reach the gateway through a proxy, with any path prefix. The addresses in WSDLs start with it.",
    ),
  ...securitySettings,
  ...accessSettings,
  ...limitSettings,
  ...cacheSettings,
  ...operationSettings,
  graphql: z.preprocess((input) => input ?? {}, graphqlSchema).describe("Settings of the GraphQL API."),
  soap: z.preprocess((input) => input ?? {}, soapSchema).describe("Settings of all web service maps."),
  sources: named(sourceSchema).describe(
    "Databases, by the name of `relationalDB` in the services' pragmas. Each needs one of `url`, `choose` and `embedded`.",
  ),
  java: z
    .preprocess((input) => input ?? {}, javaSchema)
    .describe("Settings of the Java process, which JDBC sources and Java functions need."),
  webServices: webServices.describe(
    "SOAP services to call, by the name in a `webService` pragma, else that of its file.",
  ),
  services: named(serviceSchema).describe(
    "Settings of single services, by id: `ld:` and the file's path, such as `ld:crm/CUSTOMER.ds`. In `name#arity`, the arity is the number of parameters, and picks one overload. A field's path starts below the service's element, as in `Hull/Number` or `Hull/@flag`. An entry that names no service, function or element is an error.",
  ),
  federation: z
    .preprocess((input) => input ?? {}, federationSchema)
    .describe("Settings of the subgraph schema, and of composition."),
  subgraphs: named(subgraphSchema).describe("Remote subgraphs to compose the dataspace with."),
  properties: named(singleValue.transform(String)).describe(
    "The values that `fn-bea:get-property` reads, by name.",
  ),
});

export type Config = Readonly<z.output<typeof configSchema>>;
