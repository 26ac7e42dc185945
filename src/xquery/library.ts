import type { QName } from "../xml/qname.js";
import type { SchemaSet } from "../xsd/schema.js";
import type { FunctionDeclaration, Module } from "./syntax/ast.js";

/** A parsed file or ad hoc query, with the schemas that its imports name. */
export interface LinkedModule {
  readonly syntax: Module;
  readonly schemas: SchemaSet;
}

export interface LinkedFunction {
  readonly declaration: FunctionDeclaration;
  readonly module: LinkedModule;
}

/** The functions of a dataspace. There are no module imports: a namespace is enough to reach them. */
export interface Library {
  /** Every arity of the name, whatever its visibility. */
  overloads(name: QName): readonly LinkedFunction[];
  /** For suggestions. */
  functionsIn(namespace: string): readonly LinkedFunction[];
  /** An ad hoc query sees public functions only; a service also sees protected ones and its own. */
  isVisible(callee: LinkedFunction, from: LinkedModule): boolean;
  /** Whether a function's calls must be made like a procedure's: each of them, once, and in order. */
  writes?(declaration: FunctionDeclaration): boolean;
}

/** The declared function that a call in `from` means: one of its own first, else one of the library's. */
export function resolveFunction(
  library: Library,
  from: LinkedModule,
  name: QName,
  arity: number,
): LinkedFunction | undefined {
  const own = from.syntax.functions.find(
    (declared) =>
      declared.name.local === name.local &&
      declared.name.uri === name.uri &&
      declared.parameters.length === arity,
  );
  if (own) return { declaration: own, module: from };
  return library
    .overloads(name)
    .find((callee) => callee.declaration.parameters.length === arity && library.isVisible(callee, from));
}
