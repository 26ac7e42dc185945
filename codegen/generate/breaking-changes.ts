import { buildSchema, findBreakingChanges, type GraphQLSchema } from "graphql";

/** A sentence for each change that can break a client of the earlier SDL. Undefined if that is no schema. */
export function breakingChanges(earlier: string, current: string): string[] | undefined {
  if (earlier === current) return [];
  let earlierSchema: GraphQLSchema;
  try {
    earlierSchema = buildSchema(earlier);
  } catch {
    return undefined;
  }
  return findBreakingChanges(earlierSchema, buildSchema(current)).map(({ description }) => description);
}
