import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { sqlLike } from "../../../src/xquery/functions/bea/sql-like.js";
import { testExamples } from "./examples.js";

describe("strings and items", () => {
  testExamples(`
    concat("[", fn-bea:trim(" a b "), fn-bea:trim-left(" c "), fn-bea:trim-right(" d "), "]") => [a bc  d]
    count(fn-bea:trim(())) => 0
    (fn-bea:pad-left("7", 4, "01"), fn-bea:pad-right("😀", 3, "."), fn-bea:pad-left("abcd", 2)) => 0107 😀.. ab
    fn-bea:match("😀abcde", "b.d") => 3 3
    (fn-bea:sql-like("5%", "_!%", "!"), fn-bea:sql-like("55", "_!%", "!"), fn-bea:sql-like((), "%")) => true false false
    fn-bea:sql-like("a", "a!", "!") !! FORX0002
    for $ignored in ("spaces", "case spaces", "case accents spaces") return (fn-bea:sql-equal("a ", "A", $ignored), fn-bea:sql-equal("é", "E", $ignored)) => false false true false true true
    fn-bea:sql-equal("a", "a", "vowels") !! FOCH0002
    count(distinct-values(for $i in 1 to 3 return fn-bea:uuid())) => 3
    fn-bea:get-property("unset", "fallback") => fallback
    fn-bea:QName-from-string("xs:int") eq xs:QName("xs:int") => true
    fn-bea:inlinedXML("&lt;a>&lt;b>1&lt;/b>&lt;/a>")/b => <b>1</b>
    fn-bea:inlinedXML("&lt;a>") !! MALFORMED_XML
    fn-bea:serialize(<a>1</a>) eq "&lt;a>1&lt;/a>" => true
    fn-bea:rename(<a x="1"><b/></a>, <c/>)/b/.. => <c x="1"><b/></c>
    fn-bea:interleave((1, 2, 3), "-") => 1 - 2 - 3
    (fn-bea:coalesce((), 2, 3), fn-bea:coalesce-equal(4, (), 4), fn-bea:value(<a>5</a>)) => 2 4 5
    fn-bea:coalesce-equal(1, 2) !! FORG0006
    fn-bea:ambiguous(1, 2) !! FOER0000`);
});

describe("numbers", () => {
  testExamples(`
    (fn-bea:decimal-round(2.5), fn-bea:decimal-round(-1.005, 2), fn-bea:decimal-truncate(-1.999, 1)) => 3 -1.01 -1.9
    fn-bea:decimal-round(<a>12345678901234567890.15</a>, 1) => 12345678901234567890.2
    fn-bea:format-number(1234.565, "#,##0.00") => 1,234.56
    fn-bea:format-number(-1234567.891, "$#,##0.00;($#,##0.00)") => ($1,234,567.89)
    for $p in ("#.##", "#.00", "#", "0.", "##0.0#%") return fn-bea:format-number(0.5, $p) => 0.5 .50 0 0. 50.0%
    for $p in ("0.###E0", "00.###E0", "##0.#####E0") return fn-bea:format-number(12345, $p) => 1.234E4 12.345E3 12.345E3
    fn-bea:format-number(2.675e0, "0.00") => 2.67
    fn-bea:format-number(5, "'#'0 'o''clock'") => #5 o'clock
    fn-bea:format-number(1, "0.0.0") !! FODF1310`);
});

describe("dates", () => {
  const at = 'xs:dateTime("2024-12-30T00:05:09.25-07:00")';
  testExamples(`
    (fn-bea:date-from-dateTime(${at}), fn-bea:time-from-dateTime(${at})) => 2024-12-30-07:00 00:05:09.25-07:00
    fn-bea:remove-timezone-from-dateTime(${at}) => 2024-12-30T00:05:09.25
    fn-bea:add-timezone-to-dateTime(xs:dateTime("2024-01-01T10:00:00")) => 2024-01-01T10:00:00Z
    fn-bea:dateTime-to-string-with-format("yyyy-MM-dd'T'HH:mm:ss.SSSXXX", ${at}) => 2024-12-30T00:05:09.250-07:00
    fn-bea:dateTime-to-string-with-format("EEE, d MMMM yy h:mm a Z", ${at}) => Mon, 30 December 24 12:05 AM -0700
    fn-bea:dateTime-to-string-with-format("YYYY-ww-u D k G", ${at}) => 2025-01-1 365 24 AD
    fn-bea:time-to-string-with-format("ss.SSSSSS", xs:time("10:00:01.000123")) => 01.000123
    fn-bea:dateTime-from-string-with-format("yyyyMMddHHmmssZ", "20240229235901+0530") => 2024-02-29T23:59:01+05:30
    fn-bea:date-from-string-with-format("d-MMM-yyyy", "2-JUL-2002") => 2002-07-02
    fn-bea:date-from-string-with-format("M/d/yy", "7/4/01") => 2001-07-04
    fn-bea:date-from-string-with-format("yyyy D", "2024 60") => 2024-02-29
    fn-bea:date-from-string-with-format("YYYY-ww-u", "2025-01-1") => 2024-12-30
    fn-bea:date-from-string-with-format("yyyy-MM-dd", "2024-01-05T10:00") => 2024-01-05
    fn-bea:time-from-string-with-format("h:mm a z", "12:30 am PST") => 00:30:00-08:00
    fn-bea:date-from-string-with-format("yyyy-MM-dd", "2023-02-29") !! FORG0001
    fn-bea:date-from-string-with-format("yyyy-MM-dd", "2023/02/01") !! FORG0001
    fn-bea:date-to-string-with-format("yyyyTMM", current-date()) !! FOFD1340`);
});

describe("LIKE", () => {
  test("agrees with the regular expression that the pattern stands for", () => {
    const texts = fc.string({ unit: fc.constantFrom("a", "A", "😀", "\n"), maxLength: 5 });
    const patterns = fc.string({ unit: fc.constantFrom("a", "😀", "%", "_"), maxLength: 5 });
    const property = fc.property(texts, patterns, (text, pattern) => {
      const reference = new RegExp(`^${pattern.replaceAll("%", ".*").replaceAll("_", ".")}$`, "su");
      return sqlLike(text, pattern) === reference.test(text);
    });
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });

  test("a backslash is an ordinary character", () => {
    expect(sqlLike("\\a", "\\_")).toBe(true);
  });

  test("many wildcards do not backtrack", () => {
    expect(sqlLike("a".repeat(10_000), `${"%a".repeat(100)}%b`)).toBe(false);
  });
});
