import { GraphQLError } from "graphql";

const NULL_FIELD = /^Cannot return null for non-nullable field (\S+)\.$/;

/**
 * Errors from subgraphs have their codes already. Those that graphql-js raises while it puts the answers together
 * mean that an answer did not fit the schema, which is neither the client's fault nor ours.
 */
export function blameSubgraph(error: GraphQLError): GraphQLError {
  const { nodes, path, originalError } = error;
  if (!path) return error;
  const coded = (message: string, extensions: object = {}): GraphQLError =>
    new GraphQLError(message, { nodes, path, extensions: { code: "SUBGRAPH_ERROR", ...extensions } });

  const field = NULL_FIELD.exec(error.message)?.[1];
  if (field && !error.extensions.code)
    return coded(
      `No subgraph gave a value for ${field}, which cannot be null. The entity may be unknown there.`,
    );
  // The planner wraps the errors that it cannot place one by one.
  let cause: unknown = originalError;
  while (cause instanceof AggregateError) cause = cause.errors[0];
  if (!(cause instanceof GraphQLError)) return error;
  return coded(error.message, { ...cause.extensions, ...error.extensions });
}
