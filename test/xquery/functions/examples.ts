import { expect, test } from "vitest";
import { failure, query } from "../evaluate/harness.js";

/** Each line is `expression => result`, or `expression !! CODE` for an error. */
export function testExamples(examples: string) {
  const lines = examples.trim().split(/\s*\n\s*/);
  test.for(lines)("%s", async (line) => {
    const [, expression, sign, expected = ""] = /^(.*) (=>|!!)(?: (.*))?$/.exec(line)!;
    expect(sign === "=>" ? await query(expression!) : (await failure(expression!)).code).toBe(expected);
  });
}
