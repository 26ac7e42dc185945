import {
  GraphQLError,
  Kind,
  separateOperations,
  TypeInfo,
  visit,
  visitWithTypeInfo,
  type DocumentNode,
  type ExecutionResult,
  type GraphQLSchema,
} from "graphql";

/**
 * While a subgraph has never been reached, its fields are not in the schema. So that a query still gets the rest
 * of its data, each unknown field is asked for as `__typename`, and is made null, with an error, afterwards.
 */
const MARK = "unavailable__";

export function withoutUnknownFields(schema: GraphQLSchema, document: DocumentNode): DocumentNode {
  const types = new TypeInfo(schema);
  const replaced = visit(
    document,
    visitWithTypeInfo(types, {
      Field(node) {
        if (!types.getParentType() || types.getFieldDef()) return undefined;
        const alias = { kind: Kind.NAME, value: MARK + (node.alias ?? node.name).value };
        return {
          kind: Kind.FIELD,
          alias,
          name: { kind: Kind.NAME, value: "__typename" },
          directives: node.directives,
        };
      },
    }),
  );
  if (replaced === document) return document;

  // Fragments and variables that only those fields used would now fail validation.
  const used = Object.values(separateOperations(replaced)).map((part) => {
    const variables = new Set<string>();
    visit(part, { VariableDefinition: () => false, Variable: ({ name }) => void variables.add(name.value) });
    return visit(part, {
      VariableDefinition: ({ variable }) => (variables.has(variable.name.value) ? false : null),
    });
  });
  return { ...replaced, definitions: [...new Set(used.flatMap(({ definitions }) => definitions))] };
}

export function withUnknownFieldsNull(
  result: ExecutionResult,
  subgraphs: readonly string[],
): ExecutionResult {
  const errors = new Map<string, GraphQLError>();
  const restore = (value: unknown, path: readonly (string | number)[]): unknown => {
    if (Array.isArray(value)) return value.map((item, index) => restore(item, [...path, index]));
    if (typeof value !== "object" || value === null) return value;
    const entries = Object.entries(value).map(([marked, inner]) => {
      if (!marked.startsWith(MARK)) return [marked, restore(inner, [...path, marked])];
      const key = marked.slice(MARK.length);
      const message = `The field "${key}" is not known. It may belong to the subgraph ${subgraphs.map((name) => `"${name}"`).join(" or ")}, which cannot be reached.`;
      if (!errors.has(key))
        errors.set(
          key,
          new GraphQLError(message, { path: [...path, key], extensions: { code: "SOURCE_UNAVAILABLE" } }),
        );
      return [key, null];
    });
    return Object.fromEntries(entries);
  };
  const data = restore(result.data, []) as ExecutionResult["data"];
  return errors.size === 0
    ? result
    : { ...result, data, errors: [...(result.errors ?? []), ...errors.values()] };
}
