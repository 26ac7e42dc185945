/** GraphQL names by their scope, such as `Query`, and then by what they stand for. */
export type ScopedNames = ReadonlyMap<string, ReadonlyMap<string, string>>;
