import { refuseErrors } from "../../src/dataspace/load/invalid-dataspace-error.js";
import { checkWsdls } from "../../src/soap/wsdl/write-wsdl.js";
import { clientTypes } from "./client-types.js";
import { configSchemaText } from "./config-schema.js";
import type { Schemas } from "./describe-schemas.js";
import { jsonSchemaFiles } from "./json-schema/json-schema-files.js";
import { SDL_FILE } from "./output-folder.js";
import { publishedWsdl } from "./published-wsdl.js";
import { findDocuments } from "./read-documents.js";

export interface GenerateOptions {
  /** Files of GraphQL operations, and folders that hold some. */
  readonly documents?: readonly string[] | undefined;
  readonly url?: string | undefined;
}

/** The text of each file, by its path in the output folder. Only the dataspace and the options decide it. */
export async function generatedFiles(
  schemas: Schemas,
  options: GenerateOptions,
): Promise<Map<string, string>> {
  const { model, sdl } = schemas;
  refuseErrors(checkWsdls(model));
  const files: (readonly [path: string, text: string])[] = [
    [SDL_FILE, sdl],
    ["subgraph.graphql", schemas.subgraph()],
    ["types.ts", await clientTypes(sdl, findDocuments(options.documents ?? []))],
    ["dataspace.schema.json", configSchemaText()],
    ...model.maps.map(
      (map) =>
        [`wsdl/${map.path.replace(/\.ws$/i, ".wsdl")}`, publishedWsdl(model, map, options.url)] as const,
    ),
    ...jsonSchemaFiles(schemas),
  ];
  // A description can hold a carriage return, which would not survive a checkout.
  return new Map(files.map(([path, text]) => [path, text.replace(/\r\n?/g, "\n")]));
}
