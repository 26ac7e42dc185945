import type { ElementNode } from "../../xml/node.js";
import { attribute, child } from "../files/pragma.js";
import { isWrite, type DataFunction } from "../model/data-service.js";

const OTHER_SOURCES: readonly [element: string, what: string][] = [
  ["javaFunction", "a Java method with no module under `bindings` in the configuration"],
  ["webService", "a web service operation"],
];

export const IN_SQL = "an SQL query or a stored procedure";
export const ON_A_FILE = "on a file";
export const UPDATE_MAP = "driven by an update map";

/** What an external function is, when it is not the read, create, update or delete of a table. */
export function unsupportedKind(
  kind: DataFunction["kind"],
  pragma: ElementNode | undefined,
  filePragma: ElementNode | undefined,
): string | undefined {
  const style = attribute(pragma, "style");
  if (style === "sqlQuery" || style === "storedProcedure" || child(pragma, "sql")) return IN_SQL;
  const other = OTHER_SOURCES.find(([element]) => child(filePragma, element));
  if (other) return other[1];
  if (fileElement(filePragma)) return ON_A_FILE;
  const isRelational = child(filePragma, "relationalDB") !== undefined;
  if (child(child(pragma, "implementation"), "updateTemplate") || (isWrite(kind) && !isRelational)) {
    return UPDATE_MAP;
  }
  if (!isRelational) return "external with no known source";
  const isTable =
    style === undefined ? kind === "read" || isWrite(kind) : style === "table" || style === "view";
  return isTable ? undefined : "a database function of no known style";
}

export function fileElement(pragma: ElementNode | undefined): ElementNode | undefined {
  return child(pragma, "delimitedFile") ?? child(pragma, "xmlFile");
}
