import { describe, expect, it } from "vitest";
import {
  calledFromModule,
  reachedDeclarations,
  reachedFunctions,
  type LinkedDeclaration,
} from "../../src/xquery/call-graph.js";
import { Effects } from "../../src/xquery/evaluate/effects.js";
import { previewOffers } from "../../src/xquery/evaluate/offers.js";
import type { Library } from "../../src/xquery/library.js";
import type { Expr } from "../../src/xquery/syntax/ast.js";
import { link, query } from "./evaluate/harness.js";

const library: Library = { overloads: () => [], functionsIn: () => [], isVisible: () => true };

describe("the call graph", () => {
  const module = link(`
    declare variable $rate := local:rates();
    declare function local:rates() external;
    declare function local:round($x) { if ($x lt 0) then -local:round(-$x) else round($x) };
    declare function local:price($p) { local:round($p * $rate) };
    declare function local:byParameter($rate) { $rate };
    declare function local:byLet() { let $rate := 1 return $rate };
    1`);
  const named = (local: string) => ({
    declaration: module.syntax.functions.find(({ name }) => name.local === local)!,
    module,
  });
  const names = (found: readonly LinkedDeclaration[]) =>
    found.map(({ declaration }) => declaration.name.local);

  it("reaches a function through a prolog variable", () => {
    expect(names(reachedDeclarations(library, named("price")))).toEqual(["price", "rate", "round", "rates"]);
  });

  it.each(["byParameter", "byLet"])("does not reach a variable that is hidden %s", (name) => {
    expect(names(reachedDeclarations(library, named(name)))).toEqual([name]);
  });

  it("follows calls alone when asked for functions, and ends in a recursion", () => {
    expect(names(reachedFunctions(library, [named("price")]))).toEqual(["price", "round"]);
  });

  it("counts a function among its own callees only if it recurs", () => {
    const called = (name: string) =>
      new Set(names(calledFromModule(library, module, [named(name).declaration])));
    expect(called("price")).toEqual(new Set(["round"]));
    expect(called("round")).toEqual(new Set(["round"]));
  });
});

describe("a preview of offers", () => {
  it.each([
    "count(local:rows()) + 1",
    "for $r in local:rows() where $r gt 0 return <a>{ local:rows()[. eq $r] }</a>",
    "if (1 lt 2) then local:rows() else 3",
  ])("names what the evaluator offers for %s", async (body) => {
    const text = `declare function local:rows() external; ${body}`;
    const [offered, previewed] = [new Set<string>(), new Set<string>()];
    const source = ({ start, end }: Expr) => text.slice(start, end);
    await query(text, {
      externals: { rows: () => [] },
      substitute: (expr) => void offered.add(source(expr)),
    });

    const module = link(text);
    previewOffers(new Effects(library), module.syntax.body!, module, {
      offer(expr) {
        previewed.add(source(expr));
        return false;
      },
      call: () => undefined,
    });
    expect(offered).toContain("local:rows()");
    expect(previewed).toEqual(offered);
  });
});
