import { describe, expect, it } from "vitest";
import { check, IMPORT } from "./check.js";

/** Each case is on line 2, after the import. */
function rule(title: string, valid: string[], invalid: [text: string, problem: string][]) {
  describe(title, () => {
    it.each(valid)("accepts %s", (text) => {
      expect(check(IMPORT + text)).toEqual([]);
    });
    it.each(invalid)("reports %s", (text, problem) => {
      expect(check(IMPORT + text)).toEqual([expect.stringContaining(problem)]);
    });
  });
}

rule(
  "functions",
  [
    's:SHIP(), concat(1, 2, 3), xs:int(1), s:Flag("NO")',
    'declare namespace unused = "ld:nothing"; declare function s:f() { s:f(1) }; declare function s:f($a) { 1 };',
  ],
  [
    ["1, s:SHPI()", '2:4 XPST0017 Unknown function "s:SHPI". Did you mean "s:SHIP"?'],
    ["uper-case(1)", 'Did you mean "upper-case"?'],
    ["trim(1)", 'Did you mean "fn-bea:trim", which is in the namespace'],
    ["substring(1)", 'XPST0017 The function "substring" takes 2 or 3 arguments, not 1.'],
    ["concat(1)", "takes 2 or more arguments, not 1."],
    ["xs:int()", "takes 1 argument, not 0."],
    ["xs:NOTATION(1)", "XPST0017 Unknown function"],
    ["s:secret()", 'XPST0017 The function "s:secret" is not visible here. An ad hoc query can call public'],
    ["declare function s:f() { s:secret() };", "It is private to"],
    ['declare namespace n = "ld:SHOP"; n:all()', 'No data service declares functions in "ld:SHOP".'],
    ["p:f()", "XPST0081"],
    ["declare function s:f() { + };\ndeclare function s:g() { s:f() };", "XPST0003"],
    ["declare function f() { 1 };", "XQST0045"],
    ['declare default function namespace ""; declare function f() { 1 };', "XQST0060"],
  ],
);

rule(
  "variables",
  [
    "declare function s:f($a) { $a, $late }; declare variable $late external;",
    "declare variable $a := s:f(1); declare function s:f($a) { s:f($a) };",
  ],
  [
    ["let $total := 1 return $totl", '2:24 XPST0008 Unknown variable "$totl". Did you mean "$total"?'],
    ["for $a in 1 group by $a as $b return $a", 'It goes out of scope at "group"'],
    ["declare variable $a := $a;", "XPST0008"],
    [
      "declare variable $a := s:f(); declare function s:f() { $b }; declare variable $b := $a;",
      '2:1 XQST0054 The value of "$a" depends on itself, through "s:f()", "$b".',
    ],
  ],
);

rule(
  "types",
  ["1 instance of s:Flag, . treat as element(any, s:Call), //schema-element(s:SHIP)"],
  [
    ["1 cast as xs:interger", '2:1 XPST0051 Unknown type "xs:interger". Did you mean "xs:integer"?'],
    ["1 instance of string", 'Did you mean "xs:string"'],
    ["1 instance of s:SHIP", 'Did you mean "element(s:SHIP)"?'],
    ["1 instance of xs:NMTOKENS", "XPST0051"],
    ["1 castable as xs:NOTATION", "XPST0080"],
    ["element(*, s:Cal)", 'XPST0008 Unknown type "s:Cal". Did you mean "s:Call"?'],
    ["schema-attribute(a)", "XPST0008"],
    [
      "declare function s:f($a as changed-element(s:SHIPS)) external;",
      '2:28 XPST0008 No imported schema declares the element "s:SHIPS". Did you mean "s:SHIP"?',
    ],
  ],
);

rule(
  "duplicates",
  ['<a b="" s:b=""/>'],
  [
    ["declare function s:f() { 1 }; declare procedure s:f() external;", "2:31 XQST0034"],
    ["declare variable $a := 1; declare variable $a := 1;", "XQST0049"],
    ["declare function s:f($a, $a) { 1 };", "XQST0039"],
    ['<a s:b="" t:b="" xmlns:t="ld:SHIP"/>', "XQST0040"],
    ["for $a at $a in 1 return 1", "XQST0089"],
  ],
);

rule(
  "XQSE",
  [
    "declare procedure s:p() { declare $a := s:sink(); { set $a := s:sink(); } s:sink(); return value s:sink(); };",
    "{ while (1) { try { break(); } catch (*) { continue(); } } }",
    "s:sink()",
  ],
  [
    [
      "declare function s:f() { s:sink() };",
      '2:26 PROCEDURE_CALL A function cannot call the procedure "s:sink".',
    ],
    ["declare xqse function s:f() { s:sink(); };", "PROCEDURE_CALL A function"],
    ["{ return value count(s:sink()); }", "PROCEDURE_CALL An expression"],
    ["declare variable $a := s:sink();", "PROCEDURE_CALL An expression"],
    [
      "{ declare $total; set $totl := 1; }",
      'XPST0008 No enclosing block declares "$totl", so it cannot be set. Did',
    ],
    ["{ { declare $a; } set $a := 1; }", "XPST0008"],
    ["declare procedure s:p($a) { set $a := 1; };", 'INVALID_STATEMENT "$a" is read-only.'],
    ["{ break(); }", '2:3 INVALID_STATEMENT "break" must be inside "while" or "iterate".'],
  ],
);

rule(
  "path steps",
  [
    "s:SHIP()[@flag][@xsi:nil]/CALL[PORT = ../NAME]/PORT",
    "s:SHIP()/CALL/DOCK",
    "s:SHIP()/NOTES[@any]/any/thing",
    "s:SHIP()//PORT, s:SHIP()/*/PORT, s:SHIP()/<a><b/></a>/b",
    "for $a in s:SHIP() for $a in <a/> return $a/b",
    "for $a in s:SHIP() return s:SHIP()/CALL[$a/NAME]",
    "declare function s:f($a as element(other), $b) { $a/b, $b/c };",
  ],
  [
    [
      "s:SHIP()/NAEM/more",
      '2:10 UNKNOWN_PATH "SHIP" has no element "NAEM", so this step selects nothing. Did you mean "NAME"?',
    ],
    ["s:SHIP()/s:NAME", 'Did you mean "NAME", which is in no namespace?'],
    ['s:SHIP()/<a xmlns="urn:a">{NAME}</a>', "which is in no namespace?"],
    ["s:SHIP()/flag", 'Did you mean "@flag"?'],
    ["s:SHIP()/@flog", 'Did you mean "@flag"?'],
    ["s:SHIP()[1]/CALL[./PROT = 1]", '"CALL" has no element "PROT"'],
    ["declare function s:f($a as element(s:SHIP)) { $a/X };", "UNKNOWN_PATH"],
    ["for $a in reverse(s:SHIP()) let $b := $a/CALL group $b as $c by 1 return $c/X", '"CALL" has no'],
    ["some $a in (for $b in s:SHIP() return $b) satisfies $a/X", "UNKNOWN_PATH"],
  ],
);

it("reports every problem, in source order", () => {
  const problems = check("nothing(),\n$nothing,\n1 cast as nothing");
  expect(problems.map((problem) => problem.slice(0, 12))).toEqual([
    "1:1 XPST0017",
    "2:1 XPST0008",
    "3:1 XPST0051",
  ]);
});
