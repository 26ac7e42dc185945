import { describe, expect, it } from "vitest";
import { parse, summarize, validModule } from "./parse.js";

const problems = (text: string) => parse(text).diagnostics.map(summarize);
const codes = (text: string) => parse(text).diagnostics.map(({ code }) => code);

describe("syntax errors", () => {
  it.each([
    ["1 +", "1:4 XPST0003 Expected an expression, but found the end of the text."],
    ["f(1 2)", '1:5 XPST0003 Expected "," or ")", but found "2".'],
    [
      "for $a in 1\nretrun $a",
      '2:1 XPST0003 Expected "return" or another clause, but found "retrun". Did you mean "return"?',
    ],
    ["<a>\n<b></a>", "2:4 XPST0003 The end tag </a> does not match <b> on line 2."],
    ["1, <a>", "1:4 XPST0003 The element <a> is never closed."],
    ["1, 'a", "1:4 XPST0003 This string is never closed."],
    ["1 (: (: :)", "1:3 XPST0003 This comment is never closed."],
    ['"R&D"', '1:3 XPST0003 "&" starts a reference such as "&lt;". Write "&amp;" for itself.'],
    ["1 = 2 = 3", '1:7 XPST0003 This operator cannot follow "=" without parentheses.'],
    ["fn-bae:uuid()", '1:1 XPST0081 The prefix "fn-bae" is not declared. Did you mean "fn-bea"?'],
  ])("explains %j", (text, problem) => {
    expect(problems(text)).toEqual([problem]);
  });

  it.each([
    ["XPST0003", ["10div 3", "/ * 2", "<a>}</a>", "<a b='1'c='2'/>", "< a/>", "<a>{}</a>", "namespace::a"]],
    ["XPST0003", ["<!-- a -- b -->", "<?xml a?>", "1 + if (1) then 2 else 3", "text {}", "{ set $a := 1"]],
    ["XPST0081", ["p:*", "$p:a", 'declare option a "b"; 1', 'declare namespace xs = ""; xs:int(1)']],
    ["XQST0016", ['import module namespace m = "urn:m";', 'module namespace m = "urn:m";']],
    ["XQST0022", ['<a xmlns="{1}"/>']],
    ["XQST0031", ['xquery version "3.0"; 1']],
    ["XQST0033", ['declare namespace a = "urn:a"; declare namespace a = "urn:b";']],
    ["XQST0038", ['declare default collation "urn:other";']],
    ["XQST0057", ['import schema namespace a = "";']],
    ["XQST0068", ["declare boundary-space strip; declare xmlspace strip;"]],
    ["XQST0070", ['declare namespace xml = "urn:a";', '<a xmlns:xmlns="urn:a"/>']],
    ["XQST0071", ['<a xmlns:p="urn:a" xmlns:p="urn:a"/>']],
    ["XQST0076", ['for $a in 1 order by $a collation "other" return 1']],
    ["XQST0079", ["(# xs:a #) {}"]],
    ["XQST0085", ['<a xmlns:p=""/>']],
    ["XQST0090", ['"&#0;"', '"&#xD800;"', '"&#99999999999;"']],
  ])("gives %s for %j", (code, texts) => {
    expect(texts.map(codes)).toEqual(texts.map(() => [code]));
  });
});

it("goes on at the next declaration", () => {
  const { module, diagnostics } = parse(`declare function local:a() { <a>{ 1 }; };
(: declare function local:commented() { 1 }; :)
(::pragma function <b/>::) declare function local:b() { 1 }
declare variable $c := ;
declare function local:e() { p:f() };
declar function local:d() { 1 };`);
  expect(diagnostics.map(({ line, code }) => `${line} ${code}`)).toEqual([
    "1 XPST0003",
    "3 XPST0003",
    "4 XPST0003",
    "6 XPST0003",
    "5 XPST0081",
  ]);
  expect(module.functions.map(({ name, pragma }) => [name.local, pragma?.name])).toEqual([
    ["b", "function"],
    ["e", undefined],
  ]);
  expect(module.unparsed.map(({ name }) => name.local)).toEqual(["a", "c"]);
});

describe("depth", () => {
  const forms: [string, (count: number) => string][] = [
    ["parentheses", (n) => "(".repeat(n) + "1" + ")".repeat(n)],
    ["calls", (n) => "f(".repeat(n) + ")".repeat(n)],
    ["elements", (n) => "<a>".repeat(n) + "</a>".repeat(n)],
    ["attributes", (n) => '<a b="{'.repeat(n) + "1" + '}"/>'.repeat(n)],
    ["predicates", (n) => "a[".repeat(n) + "1" + "]".repeat(n)],
    ["signs", (n) => "-".repeat(n) + "1"],
    ["operators", (n) => "1" + " or 1".repeat(n)],
    ["steps", (n) => "a" + "/a".repeat(n)],
    ["conditions", (n) => "if (1) then 1 else ".repeat(n) + "1"],
    ["clauses", (n) => "let $a := 1 ".repeat(n) + "return 1"],
    ["quantifiers", (n) => "some $a in 1" + ", $a in 1".repeat(n) + " satisfies 1"],
    ["blocks", (n) => "{".repeat(n) + "}".repeat(n)],
  ];

  it.each(forms)("is limited for %s", (_, build) => {
    validModule(build(150));
    expect(codes(build(20_000))).toEqual(["LIMIT_EXCEEDED"]);
  });

  it("does not count a long list or nested comments", () => {
    validModule("1" + ", 1".repeat(20_000) + "(: ".repeat(20_000) + ":)".repeat(20_000));
  });
});
