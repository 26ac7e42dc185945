import {
  execute,
  GraphQLError,
  parse,
  validate,
  type DocumentNode,
  type ExecutionArgs,
  type ExecutionResult,
  type GraphQLSchema,
} from "graphql";
import type { Engine } from "../execute/engine.js";
import { asLimitError } from "../xquery/evaluate/failures.js";
import { clientError, type ClientError, type ErrorPolicy } from "./client-error.js";
import type { OperationContext } from "./executable-schema.js";

export interface RequestOptions {
  /** Adds `extensions.explain` to the result. */
  readonly explain?: boolean | undefined;
  readonly signal?: AbortSignal | undefined;
}

export interface Operation extends RequestOptions {
  readonly query: string;
  readonly variables?: Readonly<Record<string, unknown>> | undefined;
  readonly operationName?: string | undefined;
}

/** Runs operations: all root fields of one share an engine request, and every error gets a code. */
export class OperationExecutor {
  readonly #engine: Engine;
  readonly #schema: GraphQLSchema;
  readonly #policy: ErrorPolicy;

  constructor(engine: Engine, schema: GraphQLSchema, policy: ErrorPolicy) {
    this.#engine = engine;
    this.#schema = schema;
    this.#policy = policy;
  }

  async executeText({ query, variables, operationName, ...options }: Operation): Promise<ExecutionResult> {
    let document: DocumentNode;
    try {
      document = parse(query);
    } catch (error) {
      if (!(error instanceof GraphQLError)) throw asLimitError(error);
      return { errors: [withCode(error, "GRAPHQL_PARSE_FAILED")] };
    }
    const errors = validate(this.#schema, document).map((error) =>
      withCode(error, "GRAPHQL_VALIDATION_FAILED"),
    );
    if (errors.length > 0) return { errors };
    return this.executeValidated({ document, variableValues: variables, operationName }, options);
  }

  async executeValidated(
    { document, variableValues, operationName }: Omit<ExecutionArgs, "schema">,
    { explain = false, signal }: RequestOptions,
  ): Promise<ExecutionResult> {
    const engineRequest = this.#engine.request({ explain, signal });
    const contextValue: OperationContext = { engineRequest };
    let result: ExecutionResult;
    try {
      result = await execute({ schema: this.#schema, document, variableValues, operationName, contextValue });
    } finally {
      await engineRequest.finish();
    }
    return {
      ...result,
      ...(result.errors && { errors: this.#forClient(result.errors) }),
      ...(explain && { extensions: { explain: engineRequest.explanation() } }),
    };
  }

  /** One failed statement can show in thousands of cells, and is logged once. */
  #forClient(errors: readonly GraphQLError[]): GraphQLError[] {
    const seen = new Map<Error, ClientError>();
    return errors.map((error) => {
      const { nodes, path, originalError } = error;
      // Only what is wrong with the request itself, such as a variable, has no path or is graphql-js's own error.
      if (!path || !originalError || originalError instanceof GraphQLError)
        return withCode(error, "BAD_USER_INPUT");
      const shown = seen.get(originalError) ?? clientError(originalError, this.#policy);
      seen.set(originalError, shown);
      return new GraphQLError(shown.message, { nodes, path, extensions: { ...shown.extensions } });
    });
  }
}

function withCode(
  { message, nodes, source, positions, path, extensions }: GraphQLError,
  code: string,
): GraphQLError {
  return new GraphQLError(message, { nodes, source, positions, path, extensions: { code, ...extensions } });
}
