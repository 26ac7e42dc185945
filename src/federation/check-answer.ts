import {
  getNamedType,
  GraphQLError,
  isInterfaceType,
  isLeafType,
  isObjectType,
  Kind,
  type DocumentNode,
  type ExecutionResult,
  type FieldNode,
  type GraphQLNamedType,
  type GraphQLSchema,
  type SelectionSetNode,
} from "graphql";

type Path = readonly (string | number)[];
type Answer = Record<string, unknown>;

/** The planner turns a value that does not fit its type, such as a new enum value, into a silent null. This adds the error. */
export function checkAnswer(
  schema: GraphQLSchema,
  { definitions }: DocumentNode,
  result: ExecutionResult,
  subgraph: string,
): ExecutionResult {
  const errors: GraphQLError[] = [];
  const fragments = new Map(
    definitions.flatMap((node) =>
      node.kind === Kind.FRAGMENT_DEFINITION ? [[node.name.value, node] as const] : [],
    ),
  );

  function checked(
    value: unknown,
    field: FieldNode,
    type: GraphQLNamedType | undefined,
    path: Path,
  ): unknown {
    if (value === null || value === undefined) return value;
    if (Array.isArray(value)) return value.map((item, index) => checked(item, field, type, [...path, index]));
    if (field.selectionSet && typeof value === "object")
      checkFields(value as Answer, field.selectionSet, type, path);
    if (!isLeafType(type)) return value;
    try {
      type.parseValue(value);
      return value;
    } catch {
      const message = `Subgraph "${subgraph}" gave a value for "${field.name.value}" that is no ${type.name}.`;
      errors.push(new GraphQLError(message, { path, extensions: { code: "SUBGRAPH_ERROR", subgraph } }));
      return null;
    }
  }

  function checkFields(
    object: Answer,
    { selections }: SelectionSetNode,
    type: GraphQLNamedType | undefined,
    path: Path,
  ): void {
    for (const selection of selections) {
      if (selection.kind === Kind.FIELD) {
        const key = (selection.alias ?? selection.name).value;
        const field =
          isObjectType(type) || isInterfaceType(type) ? type.getFields()[selection.name.value] : undefined;
        if (Object.hasOwn(object, key))
          object[key] = checked(object[key], selection, getNamedType(field?.type), [...path, key]);
        continue;
      }
      const fragment =
        selection.kind === Kind.INLINE_FRAGMENT ? selection : fragments.get(selection.name.value);
      const inner = fragment?.typeCondition ? schema.getType(fragment.typeCondition.name.value) : type;
      const isOtherType = isObjectType(inner) && (object.__typename ?? inner.name) !== inner.name;
      if (fragment && !isOtherType) checkFields(object, fragment.selectionSet, inner, path);
    }
  }

  const operation = definitions.find((node) => node.kind === Kind.OPERATION_DEFINITION);
  if (result.data && operation)
    checkFields(
      result.data,
      operation.selectionSet,
      schema.getRootType(operation.operation) ?? undefined,
      [],
    );
  return errors.length > 0 ? { ...result, errors: [...(result.errors ?? []), ...errors] } : result;
}
