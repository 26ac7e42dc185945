import { describe, expect, it } from "vitest";
import { BEA_NAMESPACE, FN_NAMESPACE } from "../../../src/xquery/namespaces.js";
import { printExpression } from "../../../src/xquery/syntax/printer.js";
import { XS_NAMESPACE } from "../../../src/xsd/schema.js";
import { expression, shape, validModule } from "./parse.js";

describe("expressions", () => {
  it.each([
    ["1 + 2 * 3 - 4", "(1 + (2 * 3)) - 4"],
    ["a or b and c = d to e", "a or (b and (c = (d to e)))"],
    ["a | b intersect c div d", "(a union (b intersect c)) div d"],
    ["-a/b cast as xs:int? instance of item()", "((-(a/b)) cast as xs:int?) instance of item()"],
    ["4 treat as item() + - 5", "(4 treat as item()+) - 5"],
    ["a//b/../@c", "((a/descendant-or-self::node())/child::b)/parent::node()/attribute::c"],
    ["attribute(a)", "attribute::attribute(a)"],
    ["/ * [1]", "/child::*[1]"],
    ["div div div", "child::div div child::div"],
    ["for/let | if | text | element", "(child::for/child::let) | child::if | child::text | child::element"],
    ["declare eq import", "child::declare eq child::import"],
    ["$a-b - $c", "($a-b) - ($c)"],
    ["some $a in 1, $b in 2 satisfies 3", "some $a in 1 satisfies some $b in 2 satisfies 3"],
    ["for $a in 1, $b in 2 return 3", "for $a in 1 for $b in 2 return 3"],
    ["unordered { (# xs:hint any thing #) { 1 } }", "1"],
    ["1 (: a (: nested :) comment :) + (::) 2 (:: pragma bea:x a=':)' ::)", "1 + 2"],
    ["element a { 1 }", "<a>{1}</a>"],
    ["<!--a-->", 'comment { "a" }'],
    ["<?go  far ?>", 'processing-instruction go { "far " }'],
    ["$x instance of empty()", "$x instance of empty-sequence()"],
  ])("reads %s as %s", (text, explicit) => {
    expect(shape(expression(text))).toEqual(shape(expression(explicit)));
  });

  it.each([
    ["12", "integer", "12"],
    [".5", "decimal", ".5"],
    ["1.", "decimal", "1."],
    ["1e-3", "double", "1e-3"],
    [`'it''s "&lt;&#65;&#x1F600;"'`, "string", `it's "<A😀"`],
    ['"a\r\nb&#13;"', "string", "a\nb\r"],
  ])("reads the literal %j", (text, type, value) => {
    expect(expression(text)).toEqual({ kind: "literal", type, value, start: 0, end: text.length });
  });

  it("spans a node from its first token to its last", () => {
    expect(expression(" (1) + é( 2 ) (: end :)")).toMatchObject({ start: 1, end: 13, right: { start: 7 } });
  });

  it.each([
    "for $r in a where b where c let $x := d order by e descending for $s at $i in f return $s",
    "for $r in a group by $r/P as $p, $r/S where $p return $p",
    "for $r in a let $s := b group $r as $rows, $s as $all by $r/P as $p return $rows",
    '<a? b?="{1}"><c?/></a>',
    "$x treat as changed-element(a)*",
  ])("keeps the dialect's %s", (text) => {
    expect(printExpression(expression(text))).toBe(text);
  });
});

describe("direct constructors", () => {
  it.each([
    ["<a> {1} <b/> </a>", "<a>{1}<b/></a>"],
    ["<a> x {{&amp;}} (: y :)</a>", '<a>{" x {&#38;} (: y :)"}</a>'],
    ["<a> &#32;</a>", '<a>{"  "}</a>'],
    ["<a> <![CDATA[<]]> </a>", '<a>{" &#60; "}</a>'],
    ["declare variable $v := 1; declare xmlspace preserve; <a> </a>", '<a>{" "}</a>'],
    [`<a b='x\n&#10;''"{1}}}'/>`, `<a b="{"x &#10;'"""}{1}{"}"}"/>`],
  ])("splits %j into its parts", (text, parts) => {
    expect(printExpression(expression(text))).toBe(parts);
  });

  it("applies xmlns attributes to the whole element, wherever they stand", () => {
    const element = expression('<p:a b="{p:f(c)}" xmlns:p="urn:p" xmlns="urn:d"><e xmlns=""/></p:a>');
    const call = { name: { uri: "urn:p" }, args: [{ test: { name: { uri: "urn:d" } } }] };
    expect(element).toMatchObject({
      name: { uri: "urn:p" },
      attributes: [{ name: { uri: "" }, content: [call] }],
      content: [
        {
          name: { uri: "" },
          declaredNamespaces: new Map([
            ["p", "urn:p"],
            ["", ""],
          ]),
        },
      ],
    });
  });
});

describe("the prolog", () => {
  it("resolves prefixes that are declared after their use, and merges repeated imports", () => {
    const module = validModule(`xquery version "2004-draft" encoding "UTF-8";
      declare function b:ALL()as schema-element(b:BERTH)* external;
      import schema namespace b = "ld:B" at "ld:B.xsd";
      import schema namespace b = "ld:B" at "ld:B_KEY.xsd", "ld:more.xsd";
      import schema "ld:B";`);
    expect(module.functions).toMatchObject([{ name: { uri: "ld:B" }, body: undefined }]);
    expect(module.schemaImports.map(({ locations }) => locations.length)).toEqual([1, 2, 0]);
    expect(module.body).toBeUndefined();
  });

  it("turns the names of the 2004 draft into standard ones", () => {
    const { variables, body } = validModule(`
      declare namespace old = "http://www.w3.org/2004/07/xpath-functions";
      declare variable $v as element(*, xdt:untypedAny) { 1 };
      old:true(), xdt:dayTimeDuration("P1D"), fn-bea:uuid()`);
    expect(variables[0]?.type?.item).toMatchObject({ typeName: { uri: XS_NAMESPACE, local: "untyped" } });
    const items = [FN_NAMESPACE, XS_NAMESPACE, BEA_NAMESPACE].map((uri) => ({ name: { uri } }));
    expect(body).toMatchObject({ items });
  });

  it("applies the default empty order to keys that name none", () => {
    const flwor = expression(
      "declare default order empty greatest; for $a in 1 order by a, b empty least return 1",
    );
    expect(printExpression(flwor)).toBe("for $a in 1 order by a empty greatest, b return 1");
  });

  it("gives each function its own pragma", () => {
    const { source, pragmas, functions } = validModule(`
      (::pragma  xds <x><!-- ::) --> (: </x>::)
      (::pragma function <stray/>::)
      (:: pragma function <one/> ::)
      declare function local:a() { (::pragma function <inside/>::) 1 };
      (: (::pragma function <gone/>::) declare function local:gone() external; :)
      declare function local:b() external;
      (::pragma function <last/>::)`);
    const xml = [...pragmas, ...functions.map(({ pragma }) => pragma)].map(
      (pragma) => pragma && source.text.slice(pragma.start, pragma.end),
    );
    expect(xml).toEqual(["<x><!-- ::) --> (: </x>", "<one/> ", undefined]);
  });
});

describe("XQSE", () => {
  it("reads every statement", () => {
    const [procedure, pure] = validModule(`
      declare procedure local:p($n) {
        declare $a as xs:int := 1, $b;
        try { set $a := 2; } catch (xs:E into $code, $text, $error) {} catch (*:*) { fn:error() };
        if ($n) then { local:p(1); } else {};
        if ($n) then set $a := 3; else set $a := 4;
        while ($n) { if ($a) then break(); continue(); }
        iterate $x at $i over (1, 2) { }
        return value $a;
      };
      declare xqse function local:f() { return value 1; };`).functions;
    expect([procedure?.kind, pure?.kind]).toEqual(["procedure", "xqse"]);
    expect(procedure?.body).toMatchObject({
      statements: [
        { kind: "declare", type: { occurrence: "" } },
        { kind: "declare", type: undefined, value: undefined },
        { kind: "try", catches: [{ variables: { length: 3 } }, { test: { kind: "wildcard" } }] },
        { kind: "ifStatement", whenTrue: { statements: [{ kind: "expressionStatement" }] } },
        { kind: "ifStatement", whenFalse: { kind: "set" } },
        { kind: "while", body: { statements: [{ whenTrue: { kind: "break" } }, { kind: "continue" }] } },
        { kind: "iterate", position: { local: "i" } },
        { kind: "return" },
      ],
    });
  });

  it("takes a block as a query's body", () => {
    expect(validModule("{ return value 1; }").body?.kind).toBe("block");
  });
});
