import { z } from "zod";
import { configSchema } from "../../src/dataspace/config/config.js";
import { authSchema } from "../../src/dataspace/config/settings/security.js";
import { schemaFileText, type JsonSchema } from "./json-schema/json-schema.js";

/** A value of each type that a setting may take in place of its full form. */
const SHORT_FORMS = { string: "text", number: 1, boolean: true, null: null };

/** The JSON Schema of `dataspace.yaml` as people write it. Rules between keys are left to `check`. */
export function configSchemaText(): string {
  return schemaFileText("dataspace.yaml", withTypes(writtenForm(configSchema), "null"));
}

function writtenForm(schema: z.core.$ZodType): JsonSchema {
  const converted = z.toJSONSchema(schema, {
    target: "draft-7",
    io: "input",
    unrepresentable: "any",
    override: ({ zodSchema, jsonSchema }) => Object.assign(jsonSchema, amendments(zodSchema, jsonSchema)),
  });
  return { ...converted, $schema: undefined };
}

/** What the loader accepts and zod's conversion cannot see. */
function amendments(schema: z.core.$ZodType, converted: JsonSchema): JsonSchema {
  if (schema === configSchema.shape.auth)
    return { anyOf: [{ enum: ["none", null] }, writtenForm(authSchema)] };
  if (schema instanceof z.ZodObject) {
    const shape: z.ZodRawShape = schema.shape;
    const required = Object.entries(shape).flatMap(([key, value]) =>
      z.safeParse(value, undefined).success ? [] : key,
    );
    return { required: required.length > 0 ? required : undefined };
  }
  if (schema instanceof z.ZodMap) {
    const values = writtenForm(schema.valueType);
    // Only `z.json()` refers to itself, and it takes any value.
    return { type: "object", additionalProperties: JSON.stringify(values).includes('"$ref"') || values };
  }
  // The loader reads every number as its text, and makes numbers of text again where it wants them.
  if (schema instanceof z.ZodString && !converted.pattern) return withTypes(converted, "number");
  if (schema instanceof z.ZodNumber) return { ...withTypes(converted, "string"), pattern: "^[0-9.]+$" };
  if (schema instanceof z.ZodPipe && schema.in instanceof z.ZodTransform) {
    const accepted = Object.entries(SHORT_FORMS).filter(
      // A number arrives as text.
      ([, value]) => schema.safeParse(typeof value === "number" ? String(value) : value).success,
    );
    return withTypes(converted, ...accepted.map(([type]) => type));
  }
  return {};
}

function withTypes(schema: JsonSchema, ...types: string[]): JsonSchema {
  if (types.length === 0) return schema;
  return { ...schema, type: [...new Set([schema.type ?? [], types].flat())] };
}
