import type { IncomingMessage, ServerResponse } from "node:http";
import { getOperationAST, type ExecutionArgs } from "graphql";
import { ResponseWriter } from "../graphql/direct/response-writer.js";
import type { OperationExecutor } from "../graphql/execute-operation.js";
import { needsExactJson } from "../graphql/json-variables.js";
import type { RequestOptions } from "../graphql/operation-context.js";
import { markRoundedNumbers } from "../graphql/rounded-numbers.js";
import { afterInput } from "../sources/after-input.js";
import { mediaType, writeHead } from "./http.js";

/**
 * Answers the ordinary request, a valid operation posted as JSON, without Yoga's pipeline, which costs more than a
 * small query does. Identity, limits and metrics lie before and behind this, and are the same on both ways.
 */

const JSON_TYPE = "application/json";
const GRAPHQL_RESPONSE_TYPE = "application/graphql-response+json";
const FIRST_ACCEPTED = /^(\*\/\*|application\/json|application\/graphql-response\+json)\s*(,|$)/;

export interface DirectRequest {
  readonly args: Omit<ExecutionArgs, "schema">;
  readonly responseType: string;
}

/** Undefined for anything unusual or wrong, which is left to Yoga. */
export function directRequest(
  executor: OperationExecutor,
  request: IncomingMessage,
  body: string,
): DirectRequest | undefined {
  const accepted = FIRST_ACCEPTED.exec(request.headers.accept ?? "*/*")?.[1];
  if (accepted === undefined || mediaType(request) !== JSON_TYPE) return undefined;
  try {
    const { query, variables, operationName, extensions, ...others } = JSON.parse(body) as Record<
      string,
      unknown
    >;
    if (typeof query !== "string" || !isRecordOrAbsent(variables) || !isRecordOrAbsent(extensions))
      return undefined;
    if (typeof operationName !== "string" && operationName !== undefined && operationName !== null)
      return undefined;
    if (Object.keys(others).length > 0 || (variables && markRoundedNumbers(body))) return undefined;
    if (variables && needsExactJson(executor.router.schema, body)) return undefined;
    const document = executor.parse(query);
    if (executor.validate(document).length > 0 || !getOperationAST(document, operationName)) return undefined;
    const responseType = accepted === GRAPHQL_RESPONSE_TYPE ? accepted : JSON_TYPE;
    return { args: { document, operationName, variableValues: variables }, responseType };
  } catch {
    return undefined;
  }
}

function isRecordOrAbsent(value: unknown): value is Record<string, unknown> | null | undefined {
  return value === undefined || (typeof value === "object" && !Array.isArray(value));
}

export async function answerDirectly(
  executor: OperationExecutor,
  { args, responseType }: DirectRequest,
  options: RequestOptions,
  response: ServerResponse,
): Promise<void> {
  const writer = new ResponseWriter();
  const result = await executor.executeValidated(args, { ...options, writer });
  const pieces = writer.body(result);
  await afterInput();
  const length = pieces.reduce((sum, piece) => sum + piece.length, 0);
  // Without data the request itself was wrong, which only the newer media type may show in the status.
  writeHead(response, "data" in result || responseType === JSON_TYPE ? 200 : 400, responseType, length);
  const last = pieces.pop();
  for (const piece of pieces) response.write(piece);
  response.end(last);
}
