import { DataspaceError } from "../../common/errors.js";
import { splitQName } from "../../xml/names.js";
import type { QName } from "../../xml/qname.js";

/** By prefix; `""` is the default namespace. */
export type Namespaces = ReadonlyMap<string, string>;

/** Without `namespaces` only the form is checked, and the name keeps its prefix but has no namespace. */
export function parseQName(text: string, namespaces?: Namespaces): QName | undefined {
  const parts = splitQName(text);
  if (!parts) return undefined;
  const { prefix, local } = parts;
  if (prefix === "") return { uri: namespaces?.get("") ?? "", local };
  const uri = namespaces?.get(prefix) ?? "";
  if (namespaces && uri === "")
    throw new DataspaceError("FONS0004", `The prefix "${prefix}" of "${text}" is not declared.`);
  return { uri, local, prefix };
}
