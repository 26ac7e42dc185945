import { describe, expect, it } from "vitest";
import { xsUntypedAtomic } from "../../../src/xsd/atomic.js";
import { evaluate, failure, query } from "./harness.js";

const TREE = `let $t := <r><a id="1"><b>1</b><b>2</b></a><a id="2"><b>3</b><a id="3"><b>4</b></a><b>5</b></a></r> return`;

describe("paths", () => {
  it.each([
    ["data($t//a/b)", "1 2 3 4 5"],
    ["data($t//b[1])", "1 3 4"],
    ["data(($t//b)[last()])", "5"],
    ["data($t//b/../@id)", "1 2 3"],
    ["data(reverse($t/a)/b)", "1 2 3 5"],
    ["data(($t/a, $t/a)/@id)", "1 2"],
    ["data($t//b[. = 4]/ancestor::a[1]/@id)", "3"],
    ["data($t//b[. = 4]/ancestor::a/@id)", "2 3"],
    ["data($t//b[. = 4]/preceding::b[2])", "2"],
    ["data($t//b[. = 3]/following::b)", "4 5"],
    ["data($t/a[2]/@id/following::b)", "3 4 5"],
    ["data($t//b[. = 5]/preceding-sibling::*[1]/@id)", "3"],
    ["$t//b/position()", "1 2 3 4 5"],
    ["data($t//b except $t/a/b)", "4"],
    ["data($t/a[2]/b | $t/a[1]/b[2])", "2 3 5"],
    ["$t/a[1] << $t/a[2]/@id, $t/a[1] is $t/*[1]", "true true"],
    ["for $i in (2, 2.5, 9) return data(($t//b)[$i])", "2"],
  ])("%s", async (path, expected) => {
    expect(await query(`${TREE} (${path})`)).toBe(expected);
  });

  it("keeps different trees in order of first appearance", async () => {
    const rows = "for $n in (2, 3, 1) return <row><n>{$n}</n></row>";
    expect(await query(`data((for $r in (${rows}) order by $r/n descending return ($r, $r))/n)`)).toBe(
      "3 2 1",
    );
  });
});

describe("FLWOR", () => {
  const PIERS = `(<b><p>N</p><m>1</m></b>, <b><m>2</m></b>, <b><p>E</p><m>3</m></b>, <b><p>N</p><m>4</m></b>, <b><p/><m>5</m></b>)`;

  it.each([
    ["for $a at $i in (7, 8) where $i > 0 where $a > 7 for $b in (1, 2) let $c := $a * $b return $c", "8 16"],
    [`for $b in ${PIERS} order by $b/p return data($b/m)`, "2 5 3 1 4"],
    [`for $b in ${PIERS} order by $b/p descending empty greatest return data($b/m)`, "2 1 4 3 5"],
    ["for $x in (1, 2, 3) order by (1e0, number('x'))[$x] return $x", "3 2 1"],
    ["for $x in (1, 2, 3) order by (1e0, number('x'))[$x] empty greatest return $x", "1 2 3"],
    [`for $b in ${PIERS} group by $b/p as $p return count($p)`, "1 0 1 1"],
    [`for $b in ${PIERS} group $b as $all by $b/p as $p return concat($p, sum($all/m))`, "N5 2 E3 5"],
    [
      "let $k := 10 return for $n in 1 to 5 group $n as $ns by $n mod 2 as $odd where $odd = 1 order by $odd return $k + sum($ns)",
      "19",
    ],
    ["for $n in (1, 1.0, 1e0, '1') group $n as $ns by $n as $key return count($ns)", "3 1"],
  ])("%s", async (text, expected) => {
    expect(await query(text)).toBe(expected);
  });

  it.each([
    ["strings", "string($n mod 7)", "string($n)"],
    ["integers against decimals", "$n mod 7", "$n * 1.0"],
    ["integers that are one double", "9007199254740992 + $n mod 7", "9007199254740992 + $n"],
    ["doubles", "($n mod 7) * 1e0", "$n * 1e0"],
    ["dates", "xs:date(concat('2020-01-1', $n mod 7))", "xs:date(concat('2020-01-1', $n, 'Z'))"],
    ["integers against doubles", "$n mod 7", "$n * 1e0"],
  ])("joins on %s as a plain loop does", async (_, key, probe) => {
    const join = (operator: string, wrap: (condition: string) => string) => `
      let $items := for $n in 1 to 40 return ${key}
      for $n in 0 to 8 let $probe := ${probe}
      return (for $item at $i in $items where ${wrap(`$item ${operator} $probe`)} return $i,
              count($items[${wrap(`. ${operator} $probe`)}]))`;
    for (const operator of ["eq", "="]) {
      const plain = await query(join(operator, (condition) => `boolean(${condition})`));
      expect(plain).toContain("4 11 18 25 32 39 6");
      expect(await query(join(operator, (condition) => condition))).toBe(plain);
    }
  });

  it("joins on a composite key across calls, without trying every pair", async () => {
    const text = `
      declare variable $rows := for $n in 0 to 9999 return <r><a>{$n mod 2}</a><b>{$n idiv 2}</b></r>;
      declare function local:twins($p) { for $r in $rows where $r/a eq $p/a where $r/b eq $p/b return $r };
      count(for $p in $rows return (local:twins($p), $rows[a eq $p/a and b eq $p/b]))`;
    expect(await query(text)).toBe("20000");
  });

  it("leaves missing keys out of a join", async () => {
    const text = `let $rows := for $n in 1 to 20 return <r><k?>{($n mod 7)[. > 2]}</k></r>
      for $p in (<p><k>4</k></p>, <p/>, <p><k/></p>, <p><k>6</k></p>), $r at $i in $rows
      where $p/k eq $r/k return $i`;
    expect(await query(text)).toBe("4 11 18 6 13 20");
  });

  it("joins on the variable in scope at the condition", async () => {
    const text =
      "let $all := 1 to 20 for $k in (1, 2, 3) for $n in $all let $k := $k + 10 where $n eq $k return $n";
    expect(await query(text)).toBe("11 12 13");
  });
});

describe("constructors", () => {
  it.each([
    ["<a>x{1, 2}{3}<b/>{'y'}</a>", "<a>x1 23<b/>y</a>"],
    [
      "<r><a?>{()}</a><b?>{''}</b><c? x='1'/><d?><e?/></d><f?>{0}</f><g?><h/></g></r>",
      "<r><f>0</f><g><h/></g></r>",
    ],
    [`<a b?="{()}" c?="{1, 2}" d="{()}"/>`, `<a c="1 2" d=""/>`],
    ["element {'a'} {attribute {'b'} {1}, text {2}, comment {3}}", `<a b="1">2<!--3--></a>`],
    ["processing-instruction go {()}, <?go  now?>", "<?go ?><?go now?>"],
    ["<a>{document {<b/>, 't'}}</a>", "<a><b/>t</a>"],
    [
      "let $b := <b/> let $a := <a>{$b, $b}</a> return (count($a/b), $a/b[1] is $b, count($b/..))",
      "2 false 0",
    ],
    [`let $b := <b/> return <a xmlns="u">{$b}</a>`, `<a xmlns="u"><b xmlns=""/></a>`],
    ["1, '<', <a/>, 2", "1 &lt;<a/>2"],
  ])("%s", async (text, expected) => {
    expect(await query(text)).toBe(expected);
  });
});

describe("functions and variables", () => {
  it("converts arguments and results", async () => {
    const text = `declare function local:f($x as xs:double, $d as xs:date) as xs:string { <s>{$x div 0, $d}</s> };
      local:f(1, <d> 2007-01-02 </d>)`;
    expect(await query(text)).toBe("INF 2007-01-02");
  });

  it("casts an untyped external variable to its declared type", async () => {
    const text =
      "declare variable $n as xs:integer external; declare variable $m := $n + 1; $m instance of xs:integer, $m";
    expect(await query(text, { variables: { n: [xsUntypedAtomic("41")] } })).toBe("true 42");
  });

  it("casts a computed string to a QName", async () => {
    expect((await failure("error(xs:QName(concat('APP-', 7)), 'text')")).code).toBe("APP-7");
  });

  it("evaluates a prolog variable once", async () => {
    expect(
      await query("declare variable $a := <a/>; declare function local:a() { $a }; $a is local:a()"),
    ).toBe("true");
  });

  it("answers a pure query without a promise", () => {
    expect(evaluate("for $i in 1 to 3 order by -$i return <a>{$i}</a>")).toHaveLength(3);
  });
});

describe("errors", () => {
  it.each([
    ["a", "XPDY0002"],
    ["declare variable $v external; $v", "XPDY0002"],
    ["(1)/a", "XPTY0019"],
    ["(1)[a]", "XPTY0020"],
    ["<a/>/(., 1)", "XPTY0018"],
    ["<a/>/(/)", "XPDY0050"],
    ["1 treat as xs:string", "XPDY0050"],
    ["(1, 2) eq 1", "XPTY0004"],
    ["let $x as xs:double := 1 return $x", "XPTY0004"],
    ["for $x in (1, 'a') order by $x return $x", "XPTY0004"],
    ["<a>t{attribute b {1}}</a>", "XQTY0024"],
    ["<a b='1'>{attribute b {2}}</a>", "XQDY0025"],
    ["element {'p:a'} {}", "XQDY0074"],
    ["attribute {'xmlns'} {}", "XQDY0044"],
    ["comment {'--'}", "XQDY0072"],
    ["processing-instruction {'XML'} {}", "XQDY0064"],
    ["validate { <a/> }", "XQDY0084"],
    ["attribute a {1}", "SENR0001"],
  ])("%s raises %s", async (text, code) => {
    expect((await failure(text)).code).toBe(code);
  });

  it("places an error at the innermost expression", async () => {
    const error = await failure("declare function local:f($n) {\n  1 + (4 idiv $n)\n};\nlocal:f(0)");
    expect(error).toMatchObject({ code: "FOAR0001", location: { file: "query", line: 2, column: 8 } });
  });

  it("names the argument, the type wanted and the type found", async () => {
    const error = await failure("declare function local:f($n as xs:integer?) { $n }; local:f('1')");
    expect(error.message).toBe("Argument $n of local:f() must be xs:integer?, but is xs:string.");
  });
});
