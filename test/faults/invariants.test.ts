import { expect, test } from "vitest";
import { violationsOf, type Outcome } from "./invariants.js";

const WRITE: Outcome = {
  ...{ operation: "procedure", owner: 1, token: 7, parts: 2, during: "seed 1, reset" },
  ...{ began: 0, ended: 10, stalled: 0, result: "served", mayBeStale: false, seen: [], answer: "{}" },
};
const entries = (parts: number[], owner = 1) => parts.map((part) => ({ owner, token: 7, part }));

test.each<[string, Partial<Outcome>, number[]]>([
  ["an acknowledged write that is lost", {}, []],
  ["an acknowledged write that stands twice", {}, [1, 1, 2, 2]],
  ["a refused write that stands", { result: "refused" }, [1, 2]],
  ["half of a write in doubt", { result: "unknown" }, [1]],
  ["a write in doubt that stands twice", { result: "unknown" }, [1, 1, 2, 2]],
  ["a wrong answer", { result: "wrong", parts: 0 }, []],
  ["a stale read", { result: "stale", parts: 0 }, []],
  ["a read of a write that was undone", { seen: [6], parts: 0 }, []],
  ["a late answer", { ended: 4001 }, [1, 2]],
])("the fault run reports %s", (_, change, parts) => {
  expect(violationsOf([{ ...WRITE, ...change }], entries(parts))).toEqual([
    expect.stringMatching(/^seed 1, reset: /),
  ]);
});

test("the fault run reports entries of another owner, or of no request", () => {
  expect(violationsOf([WRITE], entries([1, 2], 2))).toHaveLength(1);
  expect(violationsOf([], entries([1]))).toEqual(["nobody wrote 7"]);
});

test.each<[Outcome["result"], number[]]>([
  ["served", [1, 2]],
  ["refused", []],
  ["unknown", [1, 2]],
  ["unknown", []],
])("the fault run accepts a write that was %s and left the parts %j", (result, parts) => {
  expect(violationsOf([{ ...WRITE, result }], entries(parts))).toEqual([]);
});
