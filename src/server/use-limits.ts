import type { Source } from "graphql";
import type { Plugin } from "graphql-yoga";
import type { OperationExecutor } from "../graphql/execute-operation.js";

/** Has the executor parse documents. Yoga's own cache, which is bounded only in number, must be off. */
export function useLimits(executor: OperationExecutor): Plugin {
  return {
    onParse: ({ setParseFn }) =>
      setParseFn((source: string | Source) =>
        executor.parse(typeof source === "string" ? source : source.body),
      ),
  };
}
