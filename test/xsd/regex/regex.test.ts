import { expect, test } from "vitest";
import { compileRegex, compileSchemaPattern, matches } from "../../../src/xsd/regex/regex.js";

const r = String.raw;
const coded = (code: string) => expect.objectContaining({ code });

test.each([
  ["^[a-z-[aeiou]]+$", "", "rhythm", "rhyme"],
  ["^[^a-c-[x]]$", "", "d", "x"],
  [r`^\i\c*$`, "", "é-1", "1é"],
  [r`^\p{IsGreek}\P{IsBasicLatin}$`, "", "λé", "λe"],
  [r`^\p{Lu}$`, "i", "É", "é"],
  [r`^\d\w$`, "", "٣é", "3_"],
  ["^[^q]$", "i", "r", "Q"],
  ["^[A-Z]$", "i", "\u212A", "é"],
  ["^.$", "", "😀", "\r"],
  ["^a.b$", "s", "a\nb", "ab"],
  ["^a$", "", "a", "a\n"],
  ["^b$", "m", "a\nb\n", "ab\n"],
  ["^$", "m", "a\n\nb", "a\n"],
  ["^a b[ ]c$", "x", "ab c", "a b c"],
  [r`^(['"]).*\1$`, "", "'a'", "'a\""],
  [r`^(a)\10$`, "i", "aA0", "aa"],
  ["^a{1001,}$", "", "a".repeat(1001), "a".repeat(1000)],
  ["[a-[a]]|b", "", "b", "a"],
])("%s with flags %j", (pattern, flags, accepted, refused) => {
  expect([matches(accepted, pattern, flags), matches(refused, pattern, flags)]).toEqual([true, false]);
});

test.each([
  "(a",
  "a)",
  "a**",
  "a{2,1}",
  "a{,2}",
  "[]",
  "[b-a]",
  "[a-c-e]",
  "(?=a)",
  r`\b`,
  r`\p{Nope}`,
  r`(a\1)`,
  "\\",
  "(".repeat(5000),
])("invalid pattern %#", (pattern) => {
  expect(() => compileRegex(pattern)).toThrow(coded("FORX0002"));
});

test("an error says where and why", () => {
  expect(() => compileRegex("ab[c")).toThrow(
    'Invalid regular expression "ab[c" at character 4: it ends too early.',
  );
  expect(() => compileRegex("a", "g")).toThrow(coded("FORX0001"));
});

test("a schema pattern matches the whole text and has no anchors", () => {
  const pattern = compileSchemaPattern("^a|b");
  expect(["^a", "b", "a", "bb"].map(pattern.test)).toEqual([true, true, false, false]);
});

test("nested repeats do not backtrack", () => {
  expect(matches(`${"a".repeat(5000)}!`, "^(a+)+$")).toBe(false);
});

test("a back-reference that backtracks without end is stopped, and the pattern stays usable", () => {
  const regex = compileRegex(r`^(a+)+\1b$`);
  expect(() => regex.test("a".repeat(80))).toThrow(coded("LIMIT_EXCEEDED"));
  expect(regex.test("aab")).toBe(true);
});

test("a large program on a long text still answers", () => {
  const found = [...compileRegex("b{400}").findAll("a".repeat(20_000) + "b".repeat(400))];
  expect(found.map(({ start }) => start)).toEqual([20_000]);
});

test("a pattern too large to compile quickly is refused", () => {
  expect(() => compileRegex(r`\w`.repeat(1000))).toThrow(coded("LIMIT_EXCEEDED"));
});
