import { locate } from "../common/location.js";
import { didYouMean } from "../common/suggest.js";
import type { ElementNode } from "../xml/node.js";
import type { QName } from "../xml/qname.js";
import type { FunctionDeclaration } from "../xquery/syntax/ast.js";
import type { ElementDeclaration } from "../xsd/schema.js";
import type { Bindings } from "./bindings.js";
import { readColumns } from "./columns.js";
import { implementFile } from "./data-file.js";
import { dataType, elementOf, type TypeScope } from "./data-type.js";
import { isWrite, readTraits, type FunctionTraits } from "./function-traits.js";
import { IN_SQL, ON_A_FILE, unsupportedKind, UPDATE_MAP } from "./implementation.js";
import { declaredKey } from "./keys.js";
import { declaredLocking, type Locking } from "./locking.js";
import type { Column, DataFunction, DataService, Implementation, Key, Table } from "./model.js";
import { isMandatory, navigationType, roleOf } from "./navigation.js";
import { readNotes, readOrigin, readProperties } from "./notes.js";
import { attribute, child, documentation, elementAttribute, parsePragma, xqdoc } from "./pragma.js";
import { describedRows, implementRoutine, type Statements } from "./routines/implement-routine.js";
import type { ServiceContext, ServiceFile } from "./service-file.js";
import { describeOperation, withServiceEffects } from "./web-service-operation.js";

export interface DeclaredFunction extends FunctionTraits {
  readonly declaration: FunctionDeclaration;
  readonly pragma: ElementNode | undefined;
  /** Set on an external function that is no table's. */
  readonly unsupported: string | undefined;
}

/** What one file says by itself. All are read before any is built, since tables amend shared elements. */
export interface ServiceOutline extends ServiceContext {
  readonly file: ServiceFile;
  readonly pragma: ElementNode | undefined;
  readonly element: ElementDeclaration | undefined;
  readonly functions: readonly DeclaredFunction[];
  /** For each element that a table function returns. */
  readonly columns: ReadonlyMap<ElementDeclaration, readonly Column[]>;
}

export interface Neighbours {
  /** The id of the service at an `ld:` location. */
  idAt(location: string): string | undefined;
  /** The target type of the service at an `ld:` location. */
  elementAt(location: string): ElementDeclaration | undefined;
  /** A service's target type, for signatures that name it without importing its schema. */
  elementNamed(name: QName): ElementDeclaration | undefined;
}

export function outlineService(file: ServiceFile, context: ServiceContext): ServiceOutline {
  const [first, ...stray] = file.syntax.pragmas;
  for (const { start } of stray) {
    context.problems.warn("BAD_PRAGMA", start, "Only a file's first xds or xfl pragma is read.");
  }
  const pragma = first && parsePragma(first, context);
  const functions = file.syntax.functions.map((declaration) => {
    const own = declaration.pragma && parsePragma(declaration.pragma, context);
    const traits = withServiceEffects(readTraits(declaration, own, context), declaration, pragma);
    const unsupported = declaration.body ? undefined : unsupportedKind(traits.kind, own, pragma);
    return { ...traits, declaration, pragma: own, unsupported };
  });
  const returned = (candidates: readonly DeclaredFunction[]): Set<ElementDeclaration> =>
    new Set(candidates.flatMap((candidate) => returnedElement(candidate, context) ?? []));

  const [read, otherRead] = returned(functions.filter(({ kind }) => kind === "read"));
  const element =
    first?.name === "xfl" ? undefined : (targetType(pragma, context) ?? (otherRead ? undefined : read));
  const rows = [...returned(functions.filter(readsTable))];
  if (element && rows.length === 0 && functions.some(usesTable)) rows.push(element);
  rows.push(...returned(functions.filter(({ unsupported }) => unsupported === ON_A_FILE)));
  if (rows.length === 0) rows.push(...describedRows(functions, element, context));
  const columns = new Map(pragma && rows.map((row) => [row, readColumns(row, pragma, context)]));
  return { ...context, file, pragma, element, functions, columns };
}

function usesTable({ declaration, unsupported }: DeclaredFunction): boolean {
  return !declaration.body && unsupported === undefined;
}

function readsTable(declared: DeclaredFunction): boolean {
  return usesTable(declared) && !isWrite(declared.kind);
}

function returnedElement(
  { declaration }: DeclaredFunction,
  context: ServiceContext,
): ElementDeclaration | undefined {
  return elementOf(dataType(declaration.returnType, context.module.schemas));
}

function targetType(
  pragma: ElementNode | undefined,
  context: ServiceContext,
): ElementDeclaration | undefined {
  const written = attribute(pragma, "targetType");
  if (!pragma || written === undefined) return undefined;
  const element = elementAttribute(pragma, "targetType", context);
  if (!element && !context.lacksSchemas) {
    const names = context.module.schemas.elements().map(({ name }) => name.local);
    const message = `No imported schema declares the target type ${written}.${didYouMean(written.replace(/.*:/, ""), names)}`;
    context.problems.warn("BAD_PRAGMA", pragma.offset, message);
  }
  return element;
}

/** What the configuration says in place of a service's pragma. */
export interface Configured {
  readonly key?: Key | undefined;
  readonly statements?: Statements | undefined;
  readonly locking?: Locking | undefined;
  readonly bindings?: Bindings | undefined;
  /** For a built-in service: what implements its external functions. */
  readonly external?: Implementation | undefined;
}

export function buildService(
  outline: ServiceOutline,
  { key: configuredKey, statements, bindings, locking, external }: Configured,
  neighbours: Neighbours,
): DataService {
  const { file, module, element, pragma } = outline;
  const ownKey = element && pragma && declaredKey(element, pragma, outline);
  const functions: DataFunction[] = [];
  const uris = file.syntax.functions.map(({ name }) => name.uri).filter((uri) => /^(ld|lib):/.test(uri));
  const service: DataService = {
    id: file.id,
    namespace: uris.includes(file.namespace) ? file.namespace : (uris[0] ?? file.namespace),
    name: file.name,
    module,
    element,
    key: configuredKey ?? ownKey,
    locking: locking ?? (element && declaredLocking(element, pragma, outline.problems)),
    functions,
    description: documentation(pragma),
    origin: readOrigin(outline),
    notes: readNotes(pragma),
  };
  const scope: TypeScope = {
    element: (name) => module.schemas.element(name) ?? neighbours.elementNamed(name),
    type: (name) => module.schemas.type(name),
  };
  const tables: Table[] = [];
  for (const declared of outline.functions) {
    const { declaration, visibility, isPrimary, hasSideEffects } = declared;
    const parameters = declaration.parameters.map(({ name, type }) => ({
      name: name.local,
      type: dataType(type, scope),
    }));
    const kind =
      declared.kind === "navigate" && !canNavigate(declaration, outline) ? "library" : declared.kind;
    const returns = dataType(declaration.returnType, scope);
    const binding = bindings?.get(declaration);
    const given: Implementation | undefined = binding ? { kind: "bound", binding } : external;
    functions.push({
      service,
      name: declaration.name,
      declaration,
      location: locate(file.syntax.source, declaration.start),
      kind,
      visibility,
      isPrimary,
      hasSideEffects,
      parameters,
      returns:
        kind === "navigate"
          ? navigationType(returns, declared.pragma, pragma, neighbours.elementAt)
          : returns,
      isMandatory: kind === "navigate" && isMandatory(declared.pragma, pragma),
      role: kind === "navigate" ? roleOf(returns, declared.pragma, pragma, neighbours) : undefined,
      implementation:
        given && !declaration.body
          ? given
          : implement(declared, outline, ownKey ?? configuredKey, tables, statements),
      description: documentation(declared.pragma) ?? xqdoc(file.syntax.source.text, declaration),
      properties: readProperties(declared.pragma),
    });
  }
  return service;
}

function canNavigate(
  { name, parameters, start }: FunctionDeclaration,
  { problems }: ServiceContext,
): boolean {
  if (parameters.length === 1) return true;
  const message = `A navigation function takes one element, so ${name.local}() is taken as a library function.`;
  problems.warn("BAD_PRAGMA", start, message);
  return false;
}

/** `tables` holds those of the service so far, so that the functions of one table share one object. */
function implement(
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
  };
}
