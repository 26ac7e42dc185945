import Big from "big.js";
import {
  coerceInputValue,
  getOperationAST,
  GraphQLError,
  isInputType,
  typeFromAST,
  type ExecutionArgs,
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

/** Parses valid JSON with the marker for each number that loses digits. Undefined if none does. */
export function markRoundedNumbers(json: string): unknown {
  if (!MAY_LOSE_DIGITS.test(json)) return undefined;
  let inString = false;
  const marked = json.replace(TOKEN, (token) => {
    if (token === '"') inString = !inString;
    else if (!inString && losesDigits(token)) return String(MARKER);
    return token;
  });
  return marked === json ? undefined : JSON.parse(marked);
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
    coerceInputValue(values.get(name), type, (path, value) => {
      if (value === MARKER) place ??= [name, ...path].join(".");
    });
    if (place === undefined) return [];
    const message = `The JSON number at $${place} has too many digits and would be rounded. Send it as a string.`;
    return [new GraphQLError(message, { nodes: definition, extensions: { code: "BAD_USER_INPUT" } })];
  });
}
