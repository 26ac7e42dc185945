import { beforeEach, expect, it, vi } from "vitest";
import { describeWithPrograms, freePort } from "../../support/private-servers.js";
import { cacheOf, declare, depotFiles, open } from "./depot.js";
import { startSentinelGroup, WAIT } from "./sentinel-servers.js";

const FILES = depotFiles(declare("stamp() as xs:string { fn-bea:uuid() }"));

async function copy(settings: object) {
  const { ask, dataspace, counts } = await open(FILES, {
    name: "depot",
    cache: cacheOf(["stamp"], settings),
  });
  const stamp = () => ask("d:stamp()");
  const cached = () =>
    vi.waitFor(async () => {
      const { hits } = counts;
      const value = await stamp();
      expect(counts.hits).toBeGreaterThan(hits);
      return value;
    }, WAIT);
  return { stamp, cached, counts, dataspace, purge: () => dataspace.engine.cache.purge() };
}

describeWithPrograms("redis-server")("a cache behind Sentinel", { timeout: 60_000 }, () => {
  beforeEach(() => {
    const warnings = vi.spyOn(process, "emitWarning").mockImplementation(() => undefined);
    return () => warnings.mockRestore();
  });

  it.each([
    ["dies", false],
    ["is replaced while it runs, over TLS", true],
  ])("serves nothing stale after the primary %s", async (how, hasTls) => {
    const { primary, replica, sentinel, settings } = await startSentinelGroup(hasTls);
    const absent = sentinel.url.replace(/\d+$/, String(await freePort()));
    const running = await copy({ ...settings, sentinels: [absent, sentinel.url] });
    const ending = await copy({ ...settings, keyPrefix: "later" });
    const stale = [await running.cached(), await ending.cached()];
    const twin = await copy(settings);
    expect(await twin.stamp()).toBe(stale[0]);
    await twin.dataspace.close();

    await vi.waitFor(async () => expect(await replica.call("DBSIZE")).toBe(4), WAIT);
    await replica.call("CONFIG", "SET", "masterauth", "wrong");
    await replica.call("CLIENT", "KILL", "TYPE", "master");
    await Promise.all([running.purge(), ending.purge()]);
    await ending.dataspace.close();
    await (how === "dies" ? primary.stop() : sentinel.call("SENTINEL", "FAILOVER", "Shop"));

    await vi.waitFor(async () => {
      const value = await running.cached();
      expect(value).not.toBe(stale[0]);
      const keys = (await replica.call("KEYS", "dataspace:*")) as string[];
      if (!String(await replica.call("MGET", ...keys)).includes(value)) throw new Error("Not moved yet.");
    }, WAIT);
    expect(await (await copy({ ...settings, keyPrefix: "later" })).cached()).not.toBe(stale[1]);
  });

  it.each([
    [{ sentinels: ["redis://127.0.0.1:PORT"] }, "sentinels are unreachable"],
    [
      { sentinels: ["redis://:a@127.0.0.1:PORT", "redis://:b@127.0.0.1:PORT"] },
      "same scheme, user and password",
    ],
    [{ sentinels: ["redis://127.0.0.1:PORT"], tls: { ca: "box.xsd" } }, "needs a rediss:// URL"],
  ])("reads the sources with %j, and says why", async (given, reason) => {
    const settings = JSON.parse(JSON.stringify(given).replaceAll("PORT", String(await freePort())));
    const { stamp, purge, counts } = await copy({ redis: "redis://Shop", ...settings });
    await stamp();
    expect(counts.unavailable).toBe(1);
    await expect(purge()).rejects.toThrow(reason);
  });
});
