import { describe, expect, it } from "vitest";
import type { Sequence } from "../../../src/xquery/item.js";
import { failure, query } from "./harness.js";

const externals = { echo: ([value]: Sequence[]) => Promise.resolve(value!) };
const recursion = (body: string, start: string) =>
  `declare function local:echo($x) external; declare function local:f($x) { ${body} }; local:f(${start})`;
const ENDLESS = "for $a in 1 to 100000, $b in 1 to 100000 where $a < 0 return $b";

describe("LIMIT_EXCEEDED", () => {
  const limits = {
    maxSequenceLength: 50_000,
    maxStringLength: 100_000,
    maxNodes: 50_000,
    maxPendingCalls: 25_000,
  };

  it.each([
    ["a long range", "1 to 10000000000", /items/],
    ["a cross product", "for $a in 1 to 1000, $b in 1 to 1000 order by $a return ()", /items/],
    ["a doubling sequence", recursion("local:f(($x, $x))", "1"), /items/],
    ["a doubling string", recursion("local:f(concat($x, $x))", "'x'"), /characters/],
    ["a doubling text node", recursion("local:f(<a>{$x/text(), $x/text()}</a>)", "<a>x</a>"), /characters/],
    ["a doubling attribute", recursion("local:f(<a b='{$x/@b}{$x/@b}'/>)", "<a b='x'/>"), /characters/],
    ["a doubling tree", recursion("local:f(<a>{$x, $x}</a>)", "<a/>"), /nodes/],
    [
      "one text in many nodes",
      "let $s := string-join(for $i in 1 to 9000 return '0123456789', '') for $i in 1 to 100 return <a>{$s}</a>",
      /text/,
    ],
    ["endless recursion", recursion("1 + local:f($x)", "1"), /deep/],
    ["endless recursion through a source", recursion("local:f(local:echo($x))", "1"), /deep/],
    ["endless branching", recursion("local:echo(1), local:f($x), local:f($x)", "1"), /waiting|deep/],
    [
      "a tree too deep to write",
      recursion("if ($x = 0) then () else <a>{local:f($x - 1)}</a>", "19000"),
      /nested/,
    ],
  ])("stops %s", async (_, text, message) => {
    const error = await failure(text, { externals, limits });
    expect(error.code).toBe("LIMIT_EXCEEDED");
    expect(error.message).toMatch(message);
  });

  it.each([["$x"], ["local:echo($x)"]])("allows recursion 10,000 deep on %s", async (operand) => {
    const text = recursion(`if ($x = 0) then 0 else ${operand} + local:f($x - 1)`, "10000");
    expect(await query(text, { externals })).toBe("50005000");
  });
});

describe("TIMEOUT", () => {
  it.each([
    ["a FLWOR", ENDLESS],
    ["a quantifier", "let $n := 1 to 100000 return some $a in $n, $b in $n satisfies $a < 0"],
    ["a general comparison", "(1 to 100000) = (100001 to 200000)"],
    ["recursion", recursion("if ($x = 0) then 1 else local:f($x - 1) + local:f($x - 1)", "40")],
    ["a block", "{ while (true()) {}; }"],
  ])("stops %s that touches no source", async (_, text) => {
    expect((await failure(text, { timeoutMs: 50 })).code).toBe("TIMEOUT");
  });
});

it.each([[ENDLESS], ["{ while (true()) {}; }"]])("lets timers run during %s", async (text) => {
  const controller = new AbortController();
  setTimeout(() => controller.abort(), 1);
  expect((await failure(text, { signal: controller.signal })).code).toBe("CANCELLED");
});
