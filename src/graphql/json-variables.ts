import {
  getNullableType,
  getOperationAST,
  isInputObjectType,
  isListType,
  isScalarType,
  typeFromAST,
  type ExecutionArgs,
  type GraphQLSchema,
  type GraphQLType,
} from "graphql";
import { isJsonObject } from "../common/exact-json.js";
import { JSON_SCALAR } from "./schema/json-scalar.js";

/** A number, outside a string or not, that JavaScript may write in another way: `1.50`, `1e2`, `-0` or a long one. */
const MAY_BE_RESPELLED = /\.\d*0(?!\d)|\d[eE][-+]?\d|-0(?![.\d])|\d[\d.]{15}|\.0{6}/;

/** Whether the variables in this text have to be read again, by `parseJson`. */
export function needsExactJson(schema: GraphQLSchema, text: string): boolean {
  return isScalarType(schema.getType(JSON_SCALAR.name)) && MAY_BE_RESPELLED.test(text);
}

/** `plain`, with each part of the type JSON taken from `exact`. */
export function exactValue(type: GraphQLType | undefined, plain: unknown, exact: unknown): unknown {
  const own = type && getNullableType(type);
  if (isScalarType(own)) return own.name === JSON_SCALAR.name ? exact : plain;
  if (isListType(own)) {
    if (!Array.isArray(plain) || !Array.isArray(exact)) return exactValue(own.ofType, plain, exact);
    return plain.map((item, index) => exactValue(own.ofType, item, exact[index]));
  }
  return isInputObjectType(own) ? mergedFields((name) => own.getFields()[name]?.type, plain, exact) : plain;
}

function mergedFields(
  typeOf: (name: string) => GraphQLType | undefined,
  plain: unknown,
  exact: unknown,
): unknown {
  if (!isJsonObject(plain) || !isJsonObject(exact)) return plain;
  return Object.fromEntries(
    Object.entries(plain).map(([name, value]) => [name, exactValue(typeOf(name), value, exact[name])]),
  );
}

/** The variables, with each value of the type JSON taken from `exact`: the same variables as `parseJson` reads them. */
export function withExactJson(
  { schema, document, operationName, variableValues }: ExecutionArgs,
  exact: unknown,
): ExecutionArgs["variableValues"] {
  const definitions = getOperationAST(document, operationName)?.variableDefinitions ?? [];
  const types = new Map(
    definitions.map(({ variable, type }) => [variable.name.value, typeFromAST(schema, type)]),
  );
  return mergedFields((name) => types.get(name), variableValues, exact) as ExecutionArgs["variableValues"];
}
