import { describe, expect, test } from "vitest";
import { failure } from "../evaluate/harness.js";
import { testExamples } from "./examples.js";

describe("strings", () => {
  testExamples(String.raw`
    (string-length("a😀b"), substring("a😀bc", 2, 2), string-to-codepoints("😀")) => 3 😀b 128512
    (substring("12345", 1.5, 2.6), substring("12345", -42, 1 div 0e0)) => 234 12345
    substring("12345", -1 div 0e0, 1 div 0e0) =>
    concat("a", (), 1.50, <b>c</b>) => a1.5c
    translate("--a😀a--", "a😀-a", "AB") => ABA
    (upper-case("straße"), normalize-space("  a  b "), compare("a", "B")) => STRASSE a b 1
    (substring-before("a=b=c", "="), substring-after("a=b=c", "=")) => a b=c
    string-length(normalize-unicode("é", " nfd ")) => 2
    (123, 45)[string-length() = 2] => 45
    string() !! XPDY0002
    codepoints-to-string(55296) !! FOCH0001
    contains("a", "A", "urn:case-blind") !! FOCH0002
    replace("abracadabra", "a(.)", "a$1$1") => abbraccaddabbra
    replace("ab", "(a)|(x)", "[$2$10\$]") => [a0$]b
    replace("AAAA", "A+?", "b") => bbbb
    string-join(tokenize(",a,,b", ","), "|") => |a||b
    tokenize("ab", "x?") !! FORX0003
    replace("a", "a", "$") !! FORX0004`);
});

describe("numbers and aggregates", () => {
  testExamples(`
    (round(2.5), round(-2.5), round(-2.51), round(-0.2e0), floor(-0.1), ceiling(0.001)) => 3 -2 -3 -0 -1 1
    (round-half-to-even(2.5), round-half-to-even(35650, -2), round-half-to-even(3.567812e3, 2)) => 2 35600 3567.81
    (round-half-to-even(1.5, 99999999999), round-half-to-even(15, -99999999999)) => 1.5 0
    (abs(-0e0), number("x"), number(" 1e1 ")) => 0 NaN 10
    (sum(()), sum((), ()), sum((0.1, 0.2)), avg((1, 2, 2))) => 0 0.3 1.666666666666666667
    avg((xs:yearMonthDuration("P20Y"), xs:yearMonthDuration("P10M"))) => P10Y5M
    (max((3, 2e0)) instance of xs:double, min((1, xs:float("NaN"), 0)), max(("a", "B"))) => true NaN a
    sum((1, "2")) !! FORG0006
    max(xs:QName("a")) !! FORG0006`);
});

describe("sequences", () => {
  testExamples(`
    distinct-values((3, "3", 1, 3.0, 1e0, <a>3</a>, 0e0 div 0, xs:float("NaN"))) => 3 3 1 NaN
    count(distinct-values((xs:float(0.1), 0.1e0))) => 2
    index-of((1, "1", 1.0), 1) => 1 3
    (insert-before((1, 2), 0, 9), remove((1, 2), 0), subsequence(1 to 5, 0, 3)) => 9 1 2 1 2 1 2
    deep-equal(<a x="1" y="2">t<!--c--></a>, <a y="2" x="1">t</a>) => true
    (deep-equal(<a x="1"/>, <a y="1"/>), deep-equal(<a><b/></a>, <a><b>t</b></a>), deep-equal(1, "1")) => false false false
    trace((1, 2), "label") => 1 2
    exactly-one(()) !! FORG0005`);
});

describe("dates", () => {
  testExamples(`
    (seconds-from-time(xs:time("10:00:07.000001")), timezone-from-date(xs:date("2024-01-01-03:30"))) => 7.000001 -PT3H30M
    (days-from-duration(xs:duration("-PT49H")), hours-from-duration(xs:duration("-PT49H"))) => -2 -1
    adjust-dateTime-to-timezone(xs:dateTime("2024-01-01T00:00:00+01:00")) => 2023-12-31T23:00:00Z
    adjust-date-to-timezone(xs:date("2002-03-07-07:00"), xs:dayTimeDuration("-PT10H")) => 2002-03-06-10:00
    adjust-time-to-timezone(xs:time("10:00:00-07:00"), ()) => 10:00:00
    adjust-time-to-timezone(current-time(), xs:dayTimeDuration("PT15H")) !! FODT0003
    (implicit-timezone(), dateTime(current-date(), current-time()) eq current-dateTime()) => PT0S true
    dateTime(xs:date("2024-01-01Z"), xs:time("10:00:00+01:00")) !! FORG0008
    subtract-dates-yielding-yearMonthDuration(xs:date("2024-03-14"), xs:date("2023-01-15")) => P1Y1M
    subtract-dates-yielding-dayTimeDuration(xs:date("2024-02-01"), xs:date("2024-03-01")) => -P29D`);
});

describe("names, nodes and URIs", () => {
  testExamples(`
    QName("urn:a", "p:b") eq expanded-QName("urn:a", "b") => true
    namespace-uri-from-QName(resolve-QName("p:b", <a xmlns:p="urn:p"/>)) => urn:p
    resolve-QName("q:b", <a/>) !! FONS0004
    <p:a xmlns:p="urn:p"/>/(name(), local-name(), namespace-uri()) => p:a a urn:p
    <a xml:lang="en-GB"><b/></a>/b/(lang("EN"), lang("e")) => true false
    base-uri(<a xml:base="http://example.org/x/y"><b xml:base="../z"/></a>/b) => http://example.org/z
    id("y x", document { <r><a xml:id="x"/><b xml:id="y"/><c xml:id="x"/></r> })/name() => a b
    id("x", <a/>) !! FODC0001
    (encode-for-uri("é /~"), iri-to-uri("a b/%41"), escape-html-uri("a é")) => %C3%A9%20%2F~ a%20b/%41 a %C3%A9
    for $r in ("?y", "../../../g", "g/.") return resolve-uri($r, "http://a/b/c?q") => http://a/b/c?y http://a/g http://a/b/g/
    doc-available("package.json") => false
    doc("package.json") !! FODC0002
    collection() !! FODC0002`);
});

test("fn:error keeps its name, text and object", async () => {
  expect(await failure('error(xs:QName("APP-7"), "no such berth", 12)')).toMatchObject({
    code: "APP-7",
    message: "no such berth",
    errorName: { uri: "", local: "APP-7" },
    errorObject: [{ value: 12n }],
  });
  expect((await failure("error()")).code).toBe("FOER0000");
});

test.each([
  "string-join(for $i in 1 to 20 return $s, $s)",
  'replace($s, ".", $s)',
  'fn-bea:pad-left("", 1000000000000)',
  'tokenize(concat($s, $s, $s), ".")',
  "string-to-codepoints(concat($s, $s, $s))",
  "fn-bea:interleave(1 to 20, 1 to 20)",
])("%s keeps to the size limits", async (call) => {
  const limits = { maxStringLength: 100, maxSequenceLength: 50 };
  expect((await failure(`let $s := "${"x".repeat(20)}" return ${call}`, { limits })).code).toBe(
    "LIMIT_EXCEEDED",
  );
});

test("the deadline is looked at after each costly match", async () => {
  const loop = String.raw`for $i in 1 to 100 return matches("${"a".repeat(19)}", "^(a+)+\1b$")`;
  expect((await failure(loop, { timeoutMs: 50 })).code).toBe("TIMEOUT");
});
