import { expect, it } from "vitest";
import type { Expr } from "../../../src/xquery/syntax/ast.js";
import { printExpression } from "../../../src/xquery/syntax/printer.js";
import { childExpressions, freeVariables, mapChildren } from "../../../src/xquery/syntax/walk.js";
import { expression } from "./parse.js";

const FLWOR = "for $a in 1 where 2 group $a as $b by 3 order by 4 return 5";

it("looks through clauses for children", () => {
  expect(childExpressions(expression(FLWOR)).map(printExpression)).toEqual(["1", "2", "$a", "3", "4", "5"]);
});

it("copies only what changes", () => {
  const flwor = expression(FLWOR);
  const zero = (child: Expr): Expr => (child.kind === "literal" ? { ...child, value: "0" } : child);
  expect(printExpression(mapChildren(flwor, zero))).toBe(FLWOR.replace(/\d/g, "0"));
  expect(printExpression(flwor)).toBe(FLWOR);
  expect(mapChildren(flwor, (child) => child)).toBe(flwor);
});

it.each([
  ["for $a at $i in $a return ($a, $i, $b)", ["a", "b"]],
  ["(let $a := 1 return $a), $a", ["a"]],
  ["for $a in 1 group $a as $all by $a as $key return ($all, $key)", []],
  ["for $a in 1 group by $a as $key return $a", ["a"]],
  ["some $a in $b satisfies $a", ["b"]],
  ["typeswitch ($a) case $b as item() return $b default $c return ($c, $d)", ["a", "d"]],
  ["{ declare $a := $b; iterate $c over $a { try { $d } catch (* into $e) { ($c, $e) } } }", ["b", "d"]],
])("finds the free variables of %s", (text, names) => {
  expect([...freeVariables(expression(text)).keys()]).toEqual(names);
});
