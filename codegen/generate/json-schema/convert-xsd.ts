import { createRequire } from "node:module";
import type { JsonSchema } from "./json-schema.js";

export interface ConvertedType extends JsonSchema {
  readonly enum?: readonly string[];
  readonly required?: readonly string[];
  /** One that repeats is either its type or an array of it. */
  readonly properties?: Readonly<Record<string, { readonly oneOf?: readonly [JsonSchema, JsonSchema] }>>;
}

/** What is used of the package, which has no types. */
interface Library {
  readonly Xsd2JsonSchema: new () => {
    processAllSchemas(input: {
      schemas: Record<string, string>;
    }): Record<string, { getJsonSchema(): { definitions?: Record<string, ConvertedType> } }>;
  };
}

const { Xsd2JsonSchema } = createRequire(import.meta.url)("xsd2jsonschema") as Library;

/** The global types of a normalised XSD, by name. */
export function convertXsd(xsd: string): Map<string, ConvertedType> {
  const [converted] = Object.values(
    new Xsd2JsonSchema().processAllSchemas({ schemas: { "types.xsd": xsd } }),
  );
  return new Map(Object.entries(converted?.getJsonSchema().definitions ?? {}));
}
