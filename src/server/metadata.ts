import {
  BREAK,
  GraphQLError,
  Kind,
  visit,
  type DocumentNode,
  type ExecutionResult,
  type SelectionSetNode,
} from "graphql";

const METADATA_FIELDS = new Set(["__schema", "__type", "_service"]);

export function asksForMetadata(document: DocumentNode): boolean {
  let asks = false;
  visit(document, {
    Field({ name }) {
      asks = METADATA_FIELDS.has(name.value);
      return asks ? BREAK : undefined;
    },
  });
  return asks;
}

/** Whether any operation of a valid document has a root field that is not about the schema. */
export function asksForData({ definitions }: DocumentNode): boolean {
  const fragments = new Map<string, SelectionSetNode>();
  const roots = new Set<SelectionSetNode | undefined>();
  for (const definition of definitions) {
    if (definition.kind === Kind.FRAGMENT_DEFINITION)
      fragments.set(definition.name.value, definition.selectionSet);
    else if (definition.kind === Kind.OPERATION_DEFINITION) roots.add(definition.selectionSet);
  }
  for (const root of roots) {
    for (const selection of root?.selections ?? []) {
      if (selection.kind === Kind.INLINE_FRAGMENT) roots.add(selection.selectionSet);
      else if (selection.kind === Kind.FRAGMENT_SPREAD) roots.add(fragments.get(selection.name.value));
      else if (selection.name.value !== "__typename" && !METADATA_FIELDS.has(selection.name.value))
        return true;
    }
  }
  return false;
}

/** Hints would spell out the schema, one near miss at a time. */
export function withoutHint(message: string): string {
  return message.replace(/ Did you mean .*/s, "");
}

/** The errors are copied, since other requests may share them. */
export function withoutHints(result: ExecutionResult): ExecutionResult {
  if (!result.errors) return result;
  const errors = result.errors.map(
    ({ message, nodes, source, positions, path, extensions }) =>
      new GraphQLError(withoutHint(message), { nodes, source, positions, path, extensions }),
  );
  return { ...result, errors };
}
