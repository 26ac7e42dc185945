import { statSync } from "node:fs";
import { relative, resolve } from "node:path";
import {
  concatAST,
  GraphQLError,
  isExecutableDefinitionNode,
  Kind,
  LoneAnonymousOperationRule,
  NoUnusedFragmentsRule,
  parse,
  Source,
  specifiedRules,
  validate,
  type DocumentNode,
  type GraphQLSchema,
} from "graphql";
import type { Diagnostic } from "../../src/common/diagnostic.js";
import { DataspaceError } from "../../src/common/errors.js";
import { explainFailure, Folder, readSourceFile } from "../../src/dataspace/files/folder.js";
import { refuseErrors } from "../../src/dataspace/load/invalid-dataspace-error.js";
import { compareCodePoints } from "../../src/xsd/compare.js";

/** Files are checked together, so that one may use another's fragments. */
const RULES = specifiedRules.filter(
  (rule) => rule !== NoUnusedFragmentsRule && rule !== LoneAnonymousOperationRule,
);

/** The named files and those in the named folders, each once, in an order that the arguments do not change. */
export function findDocuments(paths: readonly string[]): string[] {
  const files = paths.flatMap((path) => {
    if (!explainFailure(path, () => statSync(path)).isDirectory()) return [resolve(path)];
    const found = new Folder(resolve(path)).list().filter((file) => /\.(graphql|gql)$/i.test(file));
    if (found.length > 0) return found.map((file) => resolve(path, file));
    throw new DataspaceError("BAD_USER_INPUT", `${path} has no .graphql or .gql file.`);
  });
  return [...new Set(files)].sort(compareCodePoints).map((file) => relative(".", file));
}

/** The operations and fragments in the files. Refuses any that the schema would. */
export function readDocuments(files: readonly string[], schema: GraphQLSchema): DocumentNode {
  const problems: Diagnostic[] = [];
  const documents = files.flatMap((file) => {
    const { text } = readSourceFile(file);
    try {
      return /^\s*[^\s#]/m.test(text) ? [parse(new Source(text, file))] : [];
    } catch (error) {
      if (!(error instanceof GraphQLError)) throw error;
      problems.push(diagnostic(error, "GRAPHQL_PARSE_FAILED"));
      return [];
    }
  });
  refuseErrors(problems);
  const document: DocumentNode = {
    kind: Kind.DOCUMENT,
    // A folder may hold schemas as well, such as those generated into it.
    definitions: concatAST(documents).definitions.filter(isExecutableDefinitionNode),
  };
  const errors = [...validate(schema, document, RULES), ...unservedOperations(document, schema)];
  refuseErrors(errors.map((error) => diagnostic(error, "GRAPHQL_VALIDATION_FAILED")));
  return document;
}

/** No rule of graphql-js finds a mutation where the schema has none. */
function unservedOperations({ definitions }: DocumentNode, schema: GraphQLSchema): GraphQLError[] {
  return definitions.flatMap((node) =>
    node.kind === Kind.OPERATION_DEFINITION && !schema.getRootType(node.operation)
      ? [new GraphQLError(`The schema has no ${node.operation}s.`, { nodes: node })]
      : [],
  );
}

function diagnostic({ message, source, locations }: GraphQLError, code: string): Diagnostic {
  const [position = { line: 1, column: 1 }] = locations ?? [];
  return { severity: "error", code, message, file: source?.name ?? "--documents", ...position };
}
