import { expect } from "vitest";
import type { Diagnostic } from "../../../src/common/diagnostic.js";
import type { Expr } from "../../../src/xquery/syntax/ast.js";
import { parseModule } from "../../../src/xquery/syntax/parser.js";

export function parse(text: string) {
  const diagnostics: Diagnostic[] = [];
  const module = parseModule({ path: "test.ds", text }, (diagnostic) => diagnostics.push(diagnostic));
  return { module, diagnostics };
}

export function summarize({ line, column, code, message }: Diagnostic) {
  return `${line}:${column} ${code} ${message}`;
}

export function validModule(text: string) {
  const { module, diagnostics } = parse(text);
  expect(diagnostics.map(summarize), text).toEqual([]);
  return module;
}

export function expression(text: string) {
  return validModule(text).body as Expr;
}

/** The tree without its positions and namespace maps. */
export function shape(tree: unknown): unknown {
  const dropped = ["start", "end", "namespaces", "declaredNamespaces"];
  return JSON.parse(JSON.stringify(tree, (key, value) => (dropped.includes(key) ? undefined : value)));
}
