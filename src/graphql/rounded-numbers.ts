import Big from "big.js";
import {
  coerceInputValue,
  getOperationAST,
  GraphQLError,
  isInputType,
  Kind,
  typeFromAST,
  valueFromASTUntyped,
  visit,
  type ExecutionArgs,
  type GraphQLScalarType,
  type FloatValueNode,
  type IntValueNode,
  type ValueNode,
} from "graphql";

/**
 * JSON parsing turns 1.00000000000000000001 into 1, which no scalar can tell from an exact 1. So such numbers are
 * found in the request's text, and replaced by a marker that only Float accepts.
 */
const MARKER = Number.MAX_VALUE;
const MAY_LOSE_DIGITS = /\d[\d.]{15}|\d[eE]-\d{3}/;
const TOKEN = /\\.|"|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/g;

function losesDigits(token: string): boolean {
  const number = Number(token);
  return !Number.isFinite(number) || !new Big(token).eq(number);
}

function replaceRoundedNumbers(json: string, replace: (token: string) => string): string {
  if (!MAY_LOSE_DIGITS.test(json)) return json;
  let inString = false;
  return json.replace(TOKEN, (token) => {
    if (token === '"') inString = !inString;
    else if (!inString && losesDigits(token)) return replace(token);
    return token;
  });
}

/** Parses valid JSON with the marker for each number that loses digits. Undefined if none does. */
export function markRoundedNumbers(json: string): unknown {
  const marked = replaceRoundedNumbers(json, () => String(MARKER));
  return marked === json ? undefined : JSON.parse(marked);
}

/** Parses JSON with a string for each number that loses digits. */
export function parseKeepingDigits(json: string): unknown {
  return JSON.parse(replaceRoundedNumbers(json, (token) => `"${token}"`));
}

const HOLDS_MARKER = "The number is too large.";

/** For a scalar that takes any value: a literal that would be rounded becomes text, and such a variable is refused. */
export function keepDigits(scalar: GraphQLScalarType): void {
  const asText = (node: IntValueNode | FloatValueNode): ValueNode | undefined =>
    losesDigits(node.value) ? { kind: Kind.STRING, value: node.value } : undefined;
  const holdsMarker = (value: unknown): boolean =>
    value === MARKER || (typeof value === "object" && Object.values(value ?? {}).some(holdsMarker));
  scalar.parseLiteral = (node, variables): unknown =>
    valueFromASTUntyped(visit(node, { IntValue: asText, FloatValue: asText }), variables);
  scalar.parseValue = (value): unknown => {
    if (holdsMarker(value)) throw new GraphQLError(HOLDS_MARKER);
    return value;
  };
}

/** An error for the first marked number in each variable whose type there is exact. */
export function roundedNumberErrors(
  { schema, document, operationName }: ExecutionArgs,
  marked: object,
): GraphQLError[] {
  const values = new Map(Object.entries(marked));
  return (getOperationAST(document, operationName)?.variableDefinitions ?? []).flatMap((definition) => {
    const name = definition.variable.name.value;
    const type = typeFromAST(schema, definition.type);
    if (!isInputType(type)) return [];
    let place: string | undefined;
    coerceInputValue(values.get(name), type, (path, value, { message }) => {
      if (value === MARKER || message === HOLDS_MARKER) place ??= [name, ...path].join(".");
    });
    if (place === undefined) return [];
    const message = `The JSON number at $${place} has too many digits and would be rounded. Send it as a string.`;
    return [new GraphQLError(message, { nodes: definition, extensions: { code: "BAD_USER_INPUT" } })];
  });
}
