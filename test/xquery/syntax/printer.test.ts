import fc from "fast-check";
import { expect, it } from "vitest";
import { printExpression } from "../../../src/xquery/syntax/printer.js";
import { expression, shape } from "./parse.js";
import { trees } from "./trees.js";

it("prints any tree as text that parses to the same tree", () => {
  const roundTrip = fc.property(trees, (tree) => {
    const text = printExpression(tree);
    expect(shape(expression(text)), text).toEqual(shape(tree));
  });
  fc.assert(roundTrip, { seed: 20040723, numRuns: 1500 });
});

it.each(["(1 + 2) * 3", "1 - (2 - 3) - 4", "$a//b[@c = 1]/..", "(a/b)[1]", "//a", '<a xmlns:p="urn:p"/>'])(
  "prints %s as people write it",
  (text) => {
    expect(printExpression(expression(text))).toBe(text);
  },
);
