import { displayName, nameKey, sameName, type QName } from "../../../xml/qname.js";
import type { Sequence } from "../../item.js";
import type { Span, VariableDeclaration } from "../../syntax/ast.js";
import type { Compiler } from "../compiler.js";
import { allowUnawaited } from "../control.js";
import { compileTypeCheck, convertSequence } from "../conversion.js";
import { distanceTo, frameAt, startFrame, type Evaluate, type Scope } from "../frame.js";
import type { Run } from "../run.js";

export function compileVariable(name: QName, at: Span, scope: Scope, compiler: Compiler): Evaluate {
  const distance = distanceTo(scope, name);
  if (distance === 0) return (frame) => frame.value;
  if (distance !== undefined) return (frame) => frameAt(frame, distance).value;
  const declaration = compiler.module.syntax.variables.find((declared) => sameName(declared.name, name));
  if (!declaration) throw compiler.error(at, "XPST0008", `Unknown variable $${displayName(name)}.`);
  return compilePrologVariable(declaration, at, compiler);
}

/** It is evaluated once in a run, when it is first read. */
function compilePrologVariable(declaration: VariableDeclaration, at: Span, compiler: Compiler): Evaluate {
  const what = `$${displayName(declaration.name)}`;
  let initialize: Evaluate | undefined;
  let initializing = false;
  return ({ run }) => {
    const { variables, cancellation } = run.state;
    const known = variables.get(declaration);
    if (known) return known;
    if (!declaration.value)
      throw compiler.error(at, "XPDY0002", `The external variable ${what} has no value.`);
    if (initializing) throw compiler.error(at, "XQST0054", `The value of ${what} depends on itself.`);
    initialize ??= compiler.unary(
      declaration,
      compiler.compile(declaration.value, undefined),
      compileTypeCheck(declaration.type, compiler.module, what),
    );
    initializing = true;
    try {
      // Other branches share the value, so the reader's own fn-bea:timeout must not cancel it.
      const value = initialize(startFrame(run.under(cancellation)));
      variables.set(declaration, value);
      if (value instanceof Promise) allowUnawaited(value.then((ready) => variables.set(declaration, ready)));
      return value;
    } finally {
      initializing = false;
    }
  };
}

/** Starts a query: its prolog variables are forgotten, and the external ones take the given values. */
export function bindExternalVariables(
  given: ReadonlyMap<string, Sequence>,
  run: Run,
  compiler: Compiler,
): void {
  const { module } = compiler;
  for (const declaration of module.syntax.variables) {
    run.state.variables.delete(declaration);
    const value = declaration.value ? undefined : given.get(nameKey(declaration.name));
    if (!value) continue;
    const what = `The external variable $${displayName(declaration.name)}`;
    const converted = compiler.placing(declaration, () =>
      convertSequence(value, declaration.type, module, what),
    );
    run.state.variables.set(declaration, converted);
  }
}
