import { locate } from "../../common/location.js";
import type { FunctionDeclaration } from "../../xquery/syntax/ast.js";
import { child, documentation, xqdoc } from "../files/pragma.js";
import type { ServiceContext } from "../files/service-file.js";
import type { Locking, DataFunction, DataService, Implementation, Key } from "../model/data-service.js";
import type { Table } from "../model/table.js";
import type { Bindings } from "./bindings.js";
import { implementFunction } from "./implement-function.js";
import { javaMethodOf } from "./java-method.js";
import { declaredKey, declaredUniqueKeys } from "./keys.js";
import { declaredLocking } from "./locking.js";
import { isMandatory, navigationType, roleOf } from "./navigation.js";
import type { Neighbours } from "./neighbours.js";
import { readNotes, readOrigin, readProperties } from "./read-notes.js";
import { dataType, type TypeScope } from "./resolve-type.js";
import type { Statements } from "./routines/implement-routine.js";
import { inputWithJson, resultWithJson } from "./routines/json-params.js";
import type { ServiceOutline } from "./service-outline.js";

/** What the configuration says in place of a service's pragma. */
export interface Configured {
  readonly key?: Key | undefined;
  readonly statements?: Statements | undefined;
  readonly locking?: Locking | undefined;
  readonly bindings?: Bindings | undefined;
  readonly sideEffects?: ReadonlySet<FunctionDeclaration> | undefined;
  /** Whether there is a `java.classpath`. */
  readonly runsJava?: boolean | undefined;
  /** For a built-in service: what implements its external functions. */
  readonly external?: Implementation | undefined;
}

export function buildService(
  outline: ServiceOutline,
  { key: configuredKey, statements, bindings, locking, sideEffects, runsJava, external }: Configured,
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
    uniqueKeys: element && pragma ? declaredUniqueKeys(element, pragma, outline) : [],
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
  for (const written of outline.functions) {
    const declared = sideEffects?.has(written.declaration) ? { ...written, hasSideEffects: true } : written;
    const { declaration, visibility, isPrimary, hasSideEffects } = declared;
    const parameters = declaration.parameters.map(({ name, type }, index) => ({
      name: name.local,
      type: inputWithJson(dataType(type, scope), index, declared.pragma),
    }));
    const kind =
      declared.kind === "navigate" && !canNavigate(declaration, outline) ? "library" : declared.kind;
    const returns = resultWithJson(dataType(declaration.returnType, scope), declared.pragma);
    const binding = bindings?.get(declaration);
    const method = runsJava
      ? javaMethodOf(
          { name: declaration.name, parameters, returns },
          declared.pragma,
          child(pragma, "javaFunction"),
        )
      : undefined;
    const java: Implementation | undefined = method && { kind: "java", method };
    const given: Implementation | undefined = binding ? { kind: "bound", binding } : (java ?? external);
    functions.push({
      service,
      name: declaration.name,
      declaration,
      location: locate(file.syntax.source, declaration.start),
      kind,
      visibility,
      isPrimary,
      hasSideEffects,
      writesThrough: undefined,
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
          : implementFunction(declared, outline, ownKey ?? configuredKey, tables, statements),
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
