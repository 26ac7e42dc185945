import DataLoader from "dataloader";
import { describe, expect, it } from "vitest";
import { DataspaceError } from "../../../src/common/errors.js";
import type { Sequence } from "../../../src/xquery/item.js";
import { serialize } from "../../../src/xquery/serialize.js";
import type { Expr } from "../../../src/xquery/syntax/ast.js";
import { xsInteger, xsString } from "../../../src/xsd/atomic.js";
import { createEvaluator, failure, link, query, type Options } from "./harness.js";

const ECHO = "declare function local:echo($x) external;";
const nextTurn = () => new Promise((resolve) => setImmediate(resolve));

function batchedEcho() {
  const batches: number[] = [];
  const loader = new DataLoader<Sequence, Sequence>(
    async (keys) => {
      batches.push(keys.length);
      await nextTurn();
      return keys;
    },
    { cache: false },
  );
  return { batches, externals: { echo: ([value]: Sequence[]) => loader.load(value!) } };
}

describe("calls that wait", () => {
  it.each([
    ["for $i in 1 to 3 return local:echo($i)", "1 2 3", [3]],
    ["for $i in 1 to 2 for $j in local:echo(($i, 9)) return local:echo($j)", "1 9 2 9", [2, 4]],
    [
      "for $i in 1 to 4 where local:echo($i) > 2 order by local:echo(-$i) return local:echo($i)",
      "4 3",
      [4, 2, 2],
    ],
    ["for $i in 1 to 4 group by local:echo($i mod 2) as $k return local:echo($k)", "1 0", [4, 2]],
    ["(1 to 4)[local:echo(.) mod 2 = 0]", "2 4", [4]],
    ["(<a>1</a>, <a>2</a>)/local:echo(data(.))", "1 2", [2]],
    ["(<a><b>1</b></a>, <a><b>2</b></a>)/b[local:echo(.) = 2]", "<b>2</b>", [2]],
    ["every $i in 1 to 5 satisfies local:echo($i) < 3", "false", [5]],
    ["<a b='{local:echo(1)}'>{local:echo(2) + local:echo(3)}</a>", `<a b="1">5</a>`, [3]],
    ["sum(for $i in 1 to 2500 return local:echo($i))", "3126250", [1000, 1000, 500]],
    ["let $a := local:echo(1) let $b := local:echo(2) return $a + $b", "3", [1, 1]],
    ["let $a := fn-bea:async(local:echo(1)) let $b := fn-bea:async(local:echo(2)) return $a + $b", "3", [2]],
    ["declare variable $v := local:echo(1); for $i in 1 to 3 return $v + $i", "2 3 4", [1]],
  ])("%s", async (text, expected, sizes) => {
    const { batches, externals } = batchedEcho();
    expect(await query(ECHO + text, { externals })).toBe(expected);
    expect(batches).toEqual(sizes);
  });

  it("runs procedures one at a time", async () => {
    const { batches, externals } = batchedEcho();
    const text = `declare procedure local:echo($x) external;
      { iterate $i over (1, 2) { local:echo($i); }; return value for $i in (3, 4) return local:echo($i); }`;
    expect(await query(text, { externals })).toBe("3 4");
    expect(batches).toEqual([1, 1, 1, 1]);
  });

  it("raises the first error in order, not in time, and places it at the call", async () => {
    const echo = async ([value]: Sequence[]) => {
      if (serialize(value!) === "1") await nextTurn();
      throw new DataspaceError(`E${serialize(value!)}`, "failed");
    };
    const error = await failure(`${ECHO}\n(local:echo(1), local:echo(2), 1 idiv 0)`, { externals: { echo } });
    expect(error).toMatchObject({ code: "E1", location: { line: 2, column: 2 } });
  });
});

describe("substitution", () => {
  it("offers what reads a source, outermost first", async () => {
    const offered: string[] = [];
    const substitute: Options["substitute"] = (expr, { syntax }) => {
      offered.push(syntax.source.text.slice(expr.start, expr.end));
      return undefined;
    };
    const text = `${ECHO} declare function local:f() { local:echo(1) }; count(local:f()) + 2`;
    await query(text, { ...batchedEcho(), substitute });
    expect(offered).toEqual(["count(local:f()) + 2", "count(local:f())", "local:f()", "local:echo(1)"]);
  });

  it("passes local and prolog variables, and falls back on request", async () => {
    const substitute: Options["substitute"] = (expr) =>
      expr.kind !== "call"
        ? undefined
        : {
            variables: ["i", "p"].map((local) => ({ uri: "", local })),
            evaluate: (values, _, fallback) => (serialize(values[0]!) === "2" ? fallback() : values.flat()),
          };
    const text = `${ECHO} declare variable $p := 10; for $i in (1, 2) return local:echo($i + $p)`;
    expect(await query(text, { ...batchedEcho(), substitute })).toBe("1 10 12");
  });

  it("copies the nodes that a substitution gives into a constructor", async () => {
    const evaluator = createEvaluator();
    const run = evaluator.createRun({ session: undefined });
    const shared = await evaluator.evaluateQuery(link("<kept/>"), new Map(), run);
    const substitute: Options["substitute"] = (expr) =>
      expr.kind === "element" && expr.name.local === "b"
        ? { variables: [], evaluate: () => shared }
        : undefined;
    expect(await query(`${ECHO} <a><b>{local:echo(1)}</b></a>`, { substitute })).toBe("<a><kept/></a>");
    expect(shared[0]).toMatchObject({ parent: undefined });
  });
});

it("evaluates a piece of a module with given variables and context item", async () => {
  const evaluator = createEvaluator();
  const module = link("declare variable $p := '!'; concat($a, ., $b, $p)");
  const names = ["a", "b"].map((local) => ({ uri: "", local }));
  const piece = evaluator.compileExpression(module.syntax.body as Expr, module, names);
  const run = evaluator.createRun({ session: undefined });
  expect(serialize(await piece([[xsInteger(1)], [xsInteger(2)]], run, xsString("-")))).toBe("1-2!");
});
