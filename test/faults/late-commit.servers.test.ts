import { expect, test } from "vitest";
import { createLeague, serveLeague } from "../deployment/league.js";
import { signing } from "../deployment/load.js";
import { describeWith } from "../support/databases.js";
import { proxyForTest } from "../support/fault-proxy.js";

const TIMEOUT_MS = 2000;

(await describeWith("postgres"))("a commit that is confirmed past the time limit", () => {
  test("is not reported as a refusal", async () => {
    const database = await createLeague("postgres");
    const proxy = await proxyForTest(database.url);
    const league = await serveLeague({
      sources: { db: { url: proxy.url } },
      limits: { timeoutMs: TIMEOUT_MS },
    });
    await league.graphqlOnce(signing(0));
    void proxy.strikeAt({ at: /COMMIT(?!TED)/ }, { kind: "delay", ms: TIMEOUT_MS, direction: "toClient" });
    expect(await league.graphqlOnce(signing(1))).toMatchObject({
      data: { sign: null },
      errors: [
        { message: expect.stringContaining("The write was committed"), extensions: { code: "TIMEOUT" } },
      ],
    });
    expect(await database.run("SELECT id FROM player WHERE id = 101")).toEqual([["101"]]);
  });
});
