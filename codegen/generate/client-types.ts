import { codegen } from "@graphql-codegen/core";
import * as typescript from "@graphql-codegen/typescript";
import * as operations from "@graphql-codegen/typescript-operations";
import { buildASTSchema, parse } from "graphql";
import { DataspaceError } from "../../src/common/errors.js";
import { catalogSdl } from "../../src/graphql/schema/catalog-sdl.js";
import { EXACT_SCALARS } from "../../src/graphql/schema/scalars.js";
import { readDocuments } from "./read-documents.js";

const HEADER = "// Written by `dataspace codegen`. Edits will be lost.\n/* eslint-disable */\n";

/** The names that the generated code declares or uses itself, and those that TypeScript allows no type. */
const RESERVED = new Set(
  `Array Exact Incremental InputMaybe MakeEmpty MakeMaybe MakeOptional Maybe Omit Partial Pick PropertyKey Record
   Scalars any bigint boolean never null number object string symbol undefined unknown void`.split(/\s+/),
);

const CONFIG = {
  scalars: Object.fromEntries([...EXACT_SCALARS.keys()].map((name) => [name, "string"])),
  defaultScalarType: "unknown",
  // The file then holds types alone, and adds nothing to a bundle.
  enumsAsTypes: true,
  // Changing case, or joining names without a mark, would give different things one name.
  namingConvention: (name: string): string => (RESERVED.has(name) ? `${name}_` : name),
  addUnderscoreToArgsType: true,
};

/** TypeScript for the schema's types, and for the results and variables of the operations in the files. */
export async function clientTypes(sdl: string, documentFiles: readonly string[]): Promise<string> {
  const schema = parse(sdl + catalogSdl(), { noLocation: true });
  const schemaAst = buildASTSchema(schema);
  const document = readDocuments(documentFiles, schemaAst);
  const text = await codegen({
    filename: "types.ts",
    schema,
    schemaAst,
    documents: document.definitions.length > 0 ? [{ document }] : [],
    skipDocumentsValidation: true,
    config: CONFIG,
    plugins: [{ typescript: {} }, { operations: {} }],
    pluginMap: { typescript, operations },
  });
  refuseRepeatedNames(text);
  return `${HEADER}${text.trimEnd()}\n`;
}

/** `query Sales` gives the type `SalesQuery`, and so does a table `SALES_QUERY`. */
function refuseRepeatedNames(text: string): void {
  const seen = new Set<string>();
  for (const [name] of text.matchAll(/(?<=^export type )\w+/gm)) {
    if (seen.has(name)) {
      const advice = "Rename the operation or fragment, or set the service's typeName.";
      throw new DataspaceError("NAME_TAKEN", `Two TypeScript types would be named ${name}. ${advice}`);
    }
    seen.add(name);
  }
}
