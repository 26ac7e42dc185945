/** A schema of draft 7. Only the keywords that are read back have types. */
export interface JsonSchema {
  readonly $ref?: string | undefined;
  readonly type?: string | readonly string[] | undefined;
  readonly pattern?: string | undefined;
  readonly [keyword: string]: unknown;
}

export function schemaFileText(title: string, schema: JsonSchema): string {
  const head = { $schema: "http://json-schema.org/draft-07/schema#", title };
  return `${JSON.stringify({ ...head, ...schema, ...head }, null, 2)}\n`;
}

export function orNull(schema: JsonSchema): JsonSchema {
  const isPlain = typeof schema.type === "string" && !("enum" in schema);
  return isPlain ? { ...schema, type: [schema.type, "null"] } : { anyOf: [schema, { type: "null" }] };
}
