import { describe, expect, it } from "vitest";
import { DataspaceError } from "../../../src/common/errors.js";
import { failure, hangingSource, query } from "./harness.js";

const SOURCES = "declare function local:hang() external; declare function local:down() external;";
const ENDLESS = "(for $a in 1 to 100000, $b in 1 to 100000 where $a < 0 return $b)";
const down = () => Promise.reject(new DataspaceError("SOURCE_UNAVAILABLE", "down"));

it.each([
  ["fn-bea:if-then-else(1 = 1, 'yes', error())", "yes"],
  ["fn-bea:fail-over('main', error())", "main"],
  ["fn-bea:fail-over-with-label(local:down(), 'alt', 'label')", "alt"],
  ["for $n in (1, 0, 2) return fn-bea:fail-over(4 idiv $n, 'alt')", "4 alt alt"],
  ["for $n in (1, 0, 2) return fn-bea:fail-over-retry(4 idiv $n, 'alt')", "4 alt 2"],
  ["fn-bea:timeout('main', 60000, error())", "main"],
  ["fn-bea:timeout-with-label(local:down(), 60000, 'alt', 'label')", "alt"],
  [`fn-bea:timeout(${ENDLESS}, 20, 'late')`, "late"],
  ["fn-bea:fence(fn-bea:async((1, 2)))", "1 2"],
])("%s", async (text, expected) => {
  expect(await query(SOURCES + text, { externals: { down } })).toBe(expected);
});

describe("cancelling", () => {
  it.each([
    ["fn-bea:timeout(local:hang(), 10, 'alt')"],
    ["fn-bea:fail-over((local:down(), local:hang()), 'alt')"],
    ["fn-bea:timeout(fn-bea:timeout(local:hang(), 60000, 'inner'), 10, 'alt')"],
  ])("%s aborts the source call", async (text) => {
    const { signals, call } = hangingSource();
    expect(await query(SOURCES + text, { externals: { hang: call, down } })).toBe("alt");
    expect(signals.map((signal) => signal.aborted)).toEqual([true]);
  });

  it("lets the request's timeout through", async () => {
    const { signals, call } = hangingSource();
    const text = `${SOURCES} fn-bea:fail-over(fn-bea:timeout(local:hang(), 60000, 1), 2)`;
    expect((await failure(text, { externals: { hang: call }, timeoutMs: 200 })).code).toBe("TIMEOUT");
    expect(signals.map((signal) => signal.aborted)).toEqual([true]);
  });

  it("lets the caller's abort through", async () => {
    const { signals, call } = hangingSource();
    const controller = new AbortController();
    const text = `${SOURCES} fn-bea:fail-over(local:hang(), 2)`;
    const pending = failure(text, { externals: { hang: call }, signal: controller.signal });
    controller.abort();
    expect((await pending).code).toBe("CANCELLED");
    expect(signals.map((signal) => signal.aborted)).toEqual([true]);
  });

  it("lets a limit through", async () => {
    expect((await failure("fn-bea:fail-over(1 to 10000000000, 2)")).code).toBe("LIMIT_EXCEEDED");
  });
});
