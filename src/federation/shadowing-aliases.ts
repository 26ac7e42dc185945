import { GraphQLError, visit, type DocumentNode, type ExecutionResult } from "graphql";

/**
 * The planner adds keys and required fields to a selection under their own names, and would take `id: name` for the
 * key `id`. So an alias that is some field's name is changed for the run, and changed back in the result.
 */
const MARK = "alias__";

export function withoutShadowingAliases(
  document: DocumentNode,
  fieldNames: ReadonlySet<string>,
): DocumentNode {
  return visit(document, {
    Field: {
      leave(node) {
        const { alias, name } = node;
        if (!alias || alias.value === name.value) return undefined;
        const shadows =
          fieldNames.has(alias.value) || alias.value in Object.prototype || alias.value.startsWith(MARK);
        return shadows ? { ...node, alias: { ...alias, value: MARK + alias.value } } : undefined;
      },
    },
  });
}

export function withAliasesRestored(result: ExecutionResult): ExecutionResult {
  const original = (key: string): string => (key.startsWith(MARK) ? key.slice(MARK.length) : key);
  const restore = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(restore);
    if (typeof value !== "object" || value === null) return value;
    return Object.fromEntries(Object.entries(value).map(([key, inner]) => [original(key), restore(inner)]));
  };
  const errors = result.errors?.map(({ message, nodes, path, extensions }) => {
    const restored = path?.map((step) => (typeof step === "string" ? original(step) : step));
    return new GraphQLError(message, { nodes, path: restored, extensions });
  });
  return {
    ...("data" in result && { data: restore(result.data) as ExecutionResult["data"] }),
    ...(errors && { errors }),
  };
}
