import {
  getOperationAST,
  GraphQLError,
  isInputObjectType,
  Kind,
  parse,
  typeFromAST,
  type GraphQLSchema,
  type TypeNode,
  type VariableDefinitionNode,
} from "graphql";
import { DataspaceError } from "../src/common/errors.js";
import { parseJson, stringifyJson } from "../src/common/exact-json.js";
import type { SourceFile } from "../src/common/location.js";
import { didYouMean } from "../src/common/suggest.js";
import { exactValue } from "../src/graphql/json-variables.js";
import { createGateway, type Dataspace } from "../src/index.js";
import { printFailure } from "./output.js";
import type { QueryOptions } from "./query-options.js";

const JSON_SCALARS = ["Int", "Float", "Boolean", "JSON"];

export async function run(dataspace: Dataspace, { text }: SourceFile, options: QueryOptions): Promise<void> {
  const gateway = await createGateway(dataspace, { dev: true, logError: printFailure });
  const result = await gateway.execute({
    query: text,
    variables: readVariables(text, gateway.schema, options),
    operationName: options.operation,
    explain: options.explain,
    choices: options.choose,
  });
  await gateway.close();
  process.stdout.write(`${stringifyJson(result, 2)}\n`);
  if (result.errors) process.exitCode = 1;
}

function readVariables(query: string, schema: GraphQLSchema, options: QueryOptions): Record<string, unknown> {
  const definitions = variableDefinitions(query, options.operation);
  if (!definitions) return {};
  const types = new Map(definitions.map(({ variable, type }) => [variable.name.value, type]));
  const entries = [...(options.var ?? [])].map(([name, texts]): [string, unknown] => {
    const type = types.get(name);
    if (!type) {
      throw new DataspaceError(
        "BAD_USER_INPUT",
        `The operation has no variable $${name}.${didYouMean(name, types.keys())}`,
      );
    }
    const values = texts.map((text) => readValue(name, text, type, schema));
    return [name, values.length === 1 ? values[0] : values];
  });
  return Object.fromEntries(entries);
}

/** `undefined` for a faulty document, about which the response will say more. */
function variableDefinitions(
  query: string,
  name: string | undefined,
): readonly VariableDefinitionNode[] | undefined {
  try {
    return getOperationAST(parse(query), name)?.variableDefinitions;
  } catch (error) {
    if (error instanceof GraphQLError) return undefined;
    throw error;
  }
}

/** Only what cannot be text is JSON, so `007` stays a string and a decimal keeps its digits. */
function readValue(name: string, text: string, type: TypeNode, schema: GraphQLSchema): unknown {
  if (type.kind === Kind.NON_NULL_TYPE || (type.kind === Kind.LIST_TYPE && !/^\s*\[/.test(text))) {
    return readValue(name, text, type.type, schema);
  }
  if (type.kind === Kind.NAMED_TYPE) {
    const { value } = type.name;
    if (!JSON_SCALARS.includes(value) && !isInputObjectType(schema.getType(value))) return text;
  }
  try {
    return exactValue(typeFromAST(schema, type), JSON.parse(text), parseJson(text));
  } catch (error) {
    throw new DataspaceError("BAD_USER_INPUT", `$${name} takes JSON: ${(error as Error).message}.`);
  }
}
