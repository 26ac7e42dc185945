import { nameKey } from "../xml/qname.js";
import { resolveFunction, type Library, type LinkedFunction, type LinkedModule } from "./library.js";
import type { Block, Call, Expr, FunctionDeclaration, Module, VariableDeclaration } from "./syntax/ast.js";
import { childNodes, freeVariables, type SyntaxNode } from "./syntax/walk.js";

// What uses what. The graph has two kinds of edge: code calls a function, or reads a variable of its module's prolog.
//
//   declare variable $rates := rates();
//   declare function price($p) { round2($p * $rates) };
//
// `price` calls `round2`, and uses `round2` and `$rates`. Through `$rates` it reaches `rates`, which it does not call.

export type Declaration = FunctionDeclaration | VariableDeclaration;

export interface LinkedDeclaration {
  readonly declaration: Declaration;
  readonly module: LinkedModule;
}

export function isFunction(declaration: Declaration): declaration is FunctionDeclaration {
  return "parameters" in declaration;
}

/** A function's body or a variable's value. An external one has none. */
export function codeOf(declaration: Declaration): Expr | Block | undefined {
  return isFunction(declaration) ? declaration.body : declaration.value;
}

export function declarationsOf({ functions, variables }: Module): Declaration[] {
  return [...functions, ...variables];
}

/** Every call in the code, outermost first, including those of built-in and unknown functions. */
export function callsIn(code: SyntaxNode | undefined): Call[] {
  const nodes = code ? [code] : [];
  for (const node of nodes) for (const child of childNodes(node)) nodes.push(child);
  return nodes.filter((node) => node.kind === "call");
}

export function callsInModule(module: Module): Call[] {
  return declarationsOf(module).flatMap((declaration) => callsIn(codeOf(declaration)));
}

const calleesByLibrary = new WeakMap<Library, WeakMap<SyntaxNode, readonly LinkedFunction[]>>();

/** The declared functions that the code itself calls, once for each call. */
export function calleesOf(
  library: Library,
  module: LinkedModule,
  code: SyntaxNode | undefined,
): readonly LinkedFunction[] {
  if (!code) return [];
  let known = calleesByLibrary.get(library);
  if (!known) calleesByLibrary.set(library, (known = new WeakMap()));
  let callees = known.get(code);
  if (!callees) {
    callees = callsIn(code).flatMap(
      ({ name, args }) => resolveFunction(library, module, name, args.length) ?? [],
    );
    known.set(code, callees);
  }
  return callees;
}

/** The prolog variables that the code itself reads. A parameter or local variable of the same name hides one. */
function variablesReadBy(
  { syntax }: LinkedModule,
  code: Expr | Block | undefined,
  parameters: FunctionDeclaration["parameters"],
): VariableDeclaration[] {
  if (!code || syntax.variables.length === 0) return [];
  const free = new Set(freeVariables(code).keys());
  for (const { name } of parameters) free.delete(nameKey(name));
  return syntax.variables.filter(({ name }) => free.has(nameKey(name)));
}

/** The prolog variables that a declaration's own code reads, and the functions that it calls. */
export function usedBy(library: Library, { declaration, module }: LinkedDeclaration): LinkedDeclaration[] {
  const code = codeOf(declaration);
  const variables = variablesReadBy(module, code, isFunction(declaration) ? declaration.parameters : []);
  return [
    ...variables.map((variable) => ({ declaration: variable, module })),
    ...calleesOf(library, module, code),
  ];
}

/** The declaration, and all that it uses, directly or not. */
export function reachedDeclarations(library: Library, start: LinkedDeclaration): LinkedDeclaration[] {
  return closure([start], (user) => usedBy(library, user));
}

/** The functions, and all that they call, directly or not. Prolog variables are not followed. */
export function reachedFunctions(library: Library, start: readonly LinkedFunction[]): LinkedFunction[] {
  return closure(start, ({ declaration, module }) => calleesOf(library, module, declaration.body));
}

/** What some declarations of a module call, directly or through other functions of that module. */
export function calledFromModule(
  library: Library,
  module: LinkedModule,
  start: readonly Declaration[],
): LinkedFunction[] {
  const callees = ({ declaration }: LinkedDeclaration): readonly LinkedFunction[] =>
    calleesOf(library, module, codeOf(declaration));
  const inModule = closure<LinkedDeclaration>(
    start.map((declaration) => ({ declaration, module })),
    (caller) => callees(caller).filter((callee) => callee.module === module),
  );
  return inModule.flatMap(callees);
}

/** The code, and the values of the prolog variables that it reads, directly or through one another. */
export function withPrologValues(
  module: LinkedModule,
  code: Expr | Block | undefined,
  parameters: FunctionDeclaration["parameters"] = [],
): (Expr | Block)[] {
  const parts = new Set(code && [code]);
  for (const part of parts)
    for (const { value } of variablesReadBy(module, part, part === code ? parameters : []))
      if (value) parts.add(value);
  return [...parts];
}

/** Each declaration that `next` leads to from `start`, once, nearest first. */
function closure<Linked extends LinkedDeclaration>(
  start: readonly Linked[],
  next: (from: Linked) => readonly Linked[],
): Linked[] {
  const reached = new Map<Declaration, Linked>(start.map((linked) => [linked.declaration, linked]));
  for (const from of reached.values())
    for (const linked of next(from)) reached.set(linked.declaration, linked);
  return [...reached.values()];
}
