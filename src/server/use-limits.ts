import { GraphQLError, type Source } from "graphql";
import type { Plugin } from "graphql-yoga";
import type { OperationExecutor } from "../graphql/execute-operation.js";
import type { RequestOptions } from "../graphql/operation-context.js";

/**
 * Has the executor parse documents, and tells the observer of those that never run. Yoga's own cache of documents,
 * which is bounded only in number, must be off.
 */
export function useLimits(executor: OperationExecutor): Plugin<{ readonly requestOptions: RequestOptions }> {
  return {
    onParse({ context, setParseFn }) {
      setParseFn((source: string | Source) => {
        try {
          return executor.parse(typeof source === "string" ? source : source.body);
        } catch (error) {
          const code = error instanceof GraphQLError ? error.extensions.code : undefined;
          context.requestOptions.observer?.failed(typeof code === "string" ? code : "GRAPHQL_PARSE_FAILED");
          throw error;
        }
      });
    },
    onValidate:
      ({ context }) =>
      ({ valid }) => {
        if (!valid) context.requestOptions.observer?.failed("GRAPHQL_VALIDATION_FAILED");
      },
  };
}
