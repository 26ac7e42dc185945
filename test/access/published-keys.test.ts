import { exportJWK, generateKeyPair } from "jose";
import { expect, onTestFinished, test, vi } from "vitest";
import { authenticatorFor } from "../../src/access/authenticate.js";
import type { DataspaceError } from "../../src/common/errors.js";
import { loadModel } from "../../src/dataspace/load/load.js";
import { listen } from "../federation/subgraphs.js";
import { bearer, desk, SECRET } from "./identity-support.js";

const MINUTE = 60_000;
const { publicKey, privateKey } = await generateKeyPair("ES256");
const key = await exportJWK(publicKey);

async function start() {
  const provider = { isUp: true, kids: ["a"], asked: 0 };
  const server = await listen((_request, response) => {
    provider.asked++;
    const keys = provider.kids.map((kid) => ({ ...key, kid }));
    response.writeHead(provider.isUp ? 200 : 503).end(JSON.stringify({ keys }));
  });
  const authenticator = authenticatorFor(await loadModel(desk({ auth: { jwt: { jwksUrl: server.url } } })));
  let now = 0;
  const clock = vi.spyOn(performance, "now").mockImplementation(() => now);
  const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => undefined);
  onTestFinished(() => (clock.mockRestore(), warn.mockRestore(), server.close()));
  // A client goes on sending the token that it has, which must not outlive its key.
  const tokens = new Map<string, string>();
  const outcome = async (kid: string) => {
    if (!tokens.has(kid))
      tokens.set(kid, (await bearer({}, privateKey, { alg: "ES256", kid })).authorization);
    return authenticator.identify(tokens.get(kid)).then(
      ({ id }) => id,
      (error: DataspaceError) => error.code,
    );
  };
  return { provider, outcome, warn, pass: (ms: number) => (now += ms) };
}

test.each([0, 5])("an accepted token fails when it expires, with a tolerance of %i s", async (tolerance) => {
  const jwt = { secret: SECRET, clockToleranceSeconds: tolerance };
  const authenticator = authenticatorFor(await loadModel(desk({ auth: { jwt } })));
  const exp = 2_000_000_000;
  const { authorization } = await bearer({ exp });
  vi.useFakeTimers({ toFake: ["Date"], now: (exp + tolerance) * 1000 - 1 });
  onTestFinished(() => void vi.useRealTimers());
  expect(await authenticator.identify(authorization)).toBe(await authenticator.identify(authorization));
  vi.advanceTimersByTime(1);
  await expect(authenticator.identify(authorization)).rejects.toThrow("The token has expired.");
});

test("a provider that fails is asked after pauses that double up to 30 seconds", async () => {
  const { provider, outcome, warn, pass } = await start();
  provider.isUp = false;
  const askedAt = [];
  for (let second = 0; second < 100; second++, pass(1_000)) {
    const { asked } = provider;
    expect(await outcome("a")).toBe("SOURCE_UNAVAILABLE");
    if (provider.asked > asked) askedAt.push(second);
  }
  expect(askedAt).toEqual([0, 1, 3, 7, 15, 31, 61, 91]);
  expect(warn).toHaveBeenCalledTimes(1);
  provider.isUp = true;
  pass(30_000);
  expect(await outcome("a")).toBe("bo");
});

test("known keys serve through an outage, until they are an hour old", async () => {
  const { provider, outcome, pass } = await start();
  expect(await outcome("a")).toBe("bo");
  provider.isUp = false;
  pass(11 * MINUTE);
  expect([await outcome("a"), await outcome("b"), provider.asked]).toEqual(["bo", "SOURCE_UNAVAILABLE", 2]);
  pass(48 * MINUTE);
  expect(await outcome("a")).toBe("bo");
  pass(MINUTE);
  expect(await outcome("a")).toBe("SOURCE_UNAVAILABLE");
});

test("a new key is found after 30 seconds, and a withdrawn one is refused after ten minutes", async () => {
  const { provider, outcome, pass } = await start();
  await outcome("a");
  provider.kids = ["a", "b"];
  expect(await outcome("b")).toBe("UNAUTHENTICATED");
  pass(30_000);
  expect([await outcome("b"), await outcome("c"), provider.asked]).toEqual(["bo", "UNAUTHENTICATED", 2]);
  provider.kids = ["b"];
  pass(10 * MINUTE);
  expect(await outcome("a")).toBe("UNAUTHENTICATED");
});
