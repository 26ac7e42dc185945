import { expect, test } from "vitest";
import type { Served } from "../support/served.js";

/** Each takes exponential time in a naive matcher. Every name is forty times "a", then "!" and the tree's id. */
const HARD_PATTERNS = [
  ["matches", "^(a+)+$", []],
  ["matches", "^(a|aa)*(a*)*!7$", [7]],
  ["matches", `^${"a?".repeat(40)}${"a".repeat(40)}!8$`, [8]],
  ["matches", `${".*".repeat(30)}b`, []],
  ["matches", "((a{1,30}){1,30})b", []],
  ["like", `${"%a".repeat(20)}%b`, []],
  ["like", `${"%_".repeat(20)}%!9`, [9]],
  ["ilike", `${"%A_".repeat(15)}%!10`, [10]],
] as const;

export function testHardPatterns(served: () => Served) {
  const find = (name: object) =>
    served().graphql("query($w: TreeFilter) { tree(where: $w) { id } }", { w: { name } });

  test.each(HARD_PATTERNS)("answers %s %s", async (operator, pattern, ids) => {
    expect(await find({ [operator]: pattern })).toEqual({ data: { tree: ids.map((id) => ({ id })) } });
  });

  test("refuses a back-reference that does not end", async () => {
    const { errors } = await find({ matches: "^(a*)*\\1$" });
    expect(errors[0].extensions.code).toBe("LIMIT_EXCEEDED");
  });
}
