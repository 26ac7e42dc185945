import { GraphQLScalarType, Kind, type ValueNode } from "graphql";
import { RawJson, stringifyJson } from "../../common/exact-json.js";

function literalValue(
  node: ValueNode,
  variables: Readonly<Record<string, unknown>> | null | undefined,
): unknown {
  switch (node.kind) {
    case Kind.INT:
    case Kind.FLOAT:
      return new RawJson(node.value);
    case Kind.NULL:
      return null;
    case Kind.VARIABLE:
      return variables?.[node.name.value];
    case Kind.LIST:
      return node.values.map((item) => literalValue(item, variables));
    case Kind.OBJECT:
      return Object.fromEntries(
        node.fields.map(({ name, value }) => [name.value, literalValue(value, variables)]),
      );
    default:
      return node.value;
  }
}

/** A variable becomes one opaque value, so that a plan does not depend on its shape. */
export const JSON_SCALAR = new GraphQLScalarType({
  name: "JSON",
  description: "Any JSON value. Its numbers keep their digits.",
  parseValue: (value): RawJson => new RawJson(stringifyJson(value)),
  parseLiteral: literalValue,
});
