import { DataspaceError } from "../../common/errors.js";
import { isNCName } from "../../xml/names.js";
import type { QName } from "../../xml/qname.js";

/** By prefix; `""` is the default namespace. */
export type Namespaces = ReadonlyMap<string, string>;

/** Without `namespaces` only the form is checked, and the name keeps its prefix but has no namespace. */
export function parseQName(text: string, namespaces?: Namespaces): QName | undefined {
  const colon = text.indexOf(":");
  const local = text.slice(colon + 1);
  if (!isNCName(local)) return undefined;
  if (colon < 0) return { uri: namespaces?.get("") ?? "", local };
  const prefix = text.slice(0, colon);
  if (!isNCName(prefix)) return undefined;
  const uri = namespaces?.get(prefix) ?? "";
  if (namespaces && uri === "")
    throw new DataspaceError("FONS0004", `The prefix "${prefix}" of "${text}" is not declared.`);
  return { uri, local, prefix };
}
