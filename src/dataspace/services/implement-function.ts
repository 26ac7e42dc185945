import { attribute, child, flag } from "../files/pragma.js";
import { isWrite, type Implementation, type Key } from "../model/data-service.js";
import type { Table } from "../model/table.js";
import { describeOperation } from "./describe-operation.js";
import { IN_SQL, ON_A_FILE, UPDATE_MAP } from "./external-kind.js";
import { implementFile } from "./implement-file.js";
import { implementRoutine, type Statements } from "./routines/implement-routine.js";
import {
  readsTable,
  returnedElement,
  type DeclaredFunction,
  type ServiceOutline,
} from "./service-outline.js";

/** `tables` holds those of the service so far, so that the functions of one table share one object. */
export function implementFunction(
  declared: DeclaredFunction,
  outline: ServiceOutline,
  key: Key | undefined,
  tables: Table[],
  statements: Statements | undefined,
): Implementation {
  const { declaration } = declared;
  if (declaration.body) return { kind: "xquery" };
  if (declared.unsupported === IN_SQL)
    return implementRoutine(declared, outline, key, statements?.get(declaration));
  const operation = describeOperation(declaration, declared.pragma, outline);
  if (operation) return { kind: "webService", operation };
  if (declared.unsupported === UPDATE_MAP && isWrite(declared.kind)) return { kind: "updateMap" };
  const file = declared.unsupported === ON_A_FILE ? implementFile(declared, outline, key) : undefined;
  if (typeof file === "object") return file;
  const table = file ?? declared.unsupported ?? describeTable(declared, outline, key);
  if (typeof table === "string") {
    const reason = `${declaration.name.local}() cannot be called: it is ${table}, which is not supported.`;
    // After an error in its imports or its pragma, nothing certain can be said about the function.
    const isUnread = !outline.pragma && outline.file.syntax.pragmas.length > 0;
    if (!outline.lacksSchemas && !isUnread)
      outline.problems.warn("UNAVAILABLE_FUNCTION", declaration.start, reason);
    return { kind: "unavailable", reason };
  }
  const known = tables.find(
    (other) => other.name === table.name && other.schema === table.schema && other.element === table.element,
  );
  if (!known) tables.push(table);
  return { kind: "table", table: known ?? table };
}

/** The table, or what is wrong with the function. */
function describeTable(
  declared: DeclaredFunction,
  outline: ServiceOutline,
  key: Key | undefined,
): Table | string {
  const nativeName = (candidate: DeclaredFunction): string | undefined =>
    attribute(candidate.pragma, "nativeName");
  // A procedure's pragma need not repeat what the read function's says.
  const reader = readsTable(declared)
    ? declared
    : (outline.functions.find(
        (other) => readsTable(other) && [undefined, nativeName(other)].includes(nativeName(declared)),
      ) ?? declared);
  if (readsTable(declared) && declared.declaration.parameters.length > 0)
    return "a table read with parameters";
  const element = (readsTable(reader) ? returnedElement(reader, outline) : undefined) ?? outline.element;
  const columns = element && outline.columns.get(element);
  if (!element || !columns?.length) return "on a table whose columns no imported schema describes";
  const source = attribute(child(outline.pragma, "relationalDB"), "name");
  if (source === undefined) return "on a relationalDB that has no name";

  const keyColumns =
    key?.fields.flatMap(([member]) => columns.find((column) => column.member === member) ?? []) ?? [];
  return {
    source,
    schema: attribute(reader.pragma, "nativeLevel2Container"),
    name: nativeName(reader) ?? element.name.local,
    element,
    columns,
    key: keyColumns.length === key?.fields.length ? keyColumns : [],
    hasOwnOrder: !key && flag(reader.pragma, "ordered") === true,
  };
}
