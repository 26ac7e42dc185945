import { parse, YAMLError } from "yaml";
import type { Report } from "../../common/diagnostic.js";
import { locate, type SourceFile } from "../../common/location.js";
import { CONFIG_ERROR } from "../config/read-config.js";
import { graphqlName, named } from "../config/settings/parts.js";
import type { ScopedNames } from "../model/scoped-names.js";

/** Where `import` notes the names that the naming rules alone would not give. */
export const KEPT_NAMES_FILE = "graphql-names.yaml";

/** An entry that stands for nothing is no error, since people may delete what it stood for. */
export function readKeptNames(source: SourceFile | undefined, report: Report): ScopedNames {
  if (!source) return new Map();
  let written: unknown = false;
  let offset = 0;
  try {
    written = parse(source.text, { logLevel: "error" });
  } catch (error) {
    if (error instanceof YAMLError) [offset] = error.pos;
  }
  const { data } = named(named(graphqlName)).safeParse(written);
  if (data) return data;
  const message =
    "This file must map each scope to its GraphQL names. Restore it, since clients rely on them.";
  report({ severity: "error", code: CONFIG_ERROR, ...locate(source, offset), message });
  return new Map();
}
