import fc from "fast-check";
import { expect, it } from "vitest";
import { printExpression } from "../../../src/xquery/syntax/printer.js";
import { check } from "../check/check.js";
import { trees } from "./trees.js";

const SERVICE = `xquery version "1.0" encoding "UTF-8";
(::pragma xds <x:xds xmlns:x="urn:annotations.ld.bea.com" targetType="s:SHIP"/>::)
import schema namespace s = "ld:SHIP" at "ld:SHIP.xsd";
declare variable $limit as xs:int := 3;
(::pragma function <f:function xmlns:f="urn:annotations.ld.bea.com" kind="read"/>::)
declare function s:named($all as element(s:SHIP)*) as element()* {
  for $ship in $all[NAME != "&lt;"] group $ship as $ships by $ship/NAME as $name
  return <a? xmlns:p="urn:p" p:b?="x{$name}"> <![CDATA[<]]><!-- c --><?d e?>{$ships/CALL}</a>
};
declare procedure s:run() {
  declare $n := 0;
  try { while ($n lt $limit) { set $n := $n + 1; break(); } } catch (* into $code) { return value $code; };
};`;

const PIECES = [
  ..."(){}[]<>\"'$;:,/@*?&#=\n\0\uD800",
  "(:",
  ":)",
  "(::",
  "::)",
  "</",
  " declare ",
  " for ",
  "",
];
const edits = fc.array(fc.tuple(fc.nat(), fc.nat(6), fc.constantFrom(...PIECES)), {
  minLength: 1,
  maxLength: 4,
});
const seeds = fc.oneof(fc.constant(SERVICE), trees.map(printExpression));

it("starts from a service without problems", () => {
  expect(check(SERVICE)).toEqual([]);
});

it("answers mutated input with positioned diagnostics and nothing else", () => {
  const property = fc.property(seeds, edits, (seed, changes) => {
    const text = changes.reduce((before, [where, length, piece]) => {
      const at = where % (before.length + 1);
      return before.slice(0, at) + piece + before.slice(at + length);
    }, seed);
    const lines = text.split("\n");
    for (const problem of check(text)) {
      const [, line, column] = /^(\d+):(\d+) [A-Z_\d]+ .+[.?]$/s.exec(problem) ?? expect.fail(problem);
      expect(Number(column) - 1).toBeLessThanOrEqual(lines[Number(line) - 1]!.length);
    }
  });
  fc.assert(property, { seed: 20070123, numRuns: 2000 });
});
