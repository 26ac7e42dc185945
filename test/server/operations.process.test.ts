import { cpSync, readFileSync } from "node:fs";
import { Agent, request } from "node:http";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { start } from "../bin/command.js";
import { library } from "../dataspace/harbour.js";
import { writeDataspace } from "../support/dataspace.js";
import {
  ask,
  BINDINGS,
  change,
  gatedDataspace,
  gateModule,
  jsonLines,
  post,
  scrape,
  version,
  WAIT,
} from "./operations-shop.js";

async function serve(directory: string, ...options: string[]) {
  const server = start("serve", directory, "--port", "0", ...options);
  let stderr = "";
  server.child.stderr.on("data", (text: string) => (stderr += text));
  const url = (await server.graphqlUrl()).replace("/graphql", "");
  /** Does something, and waits for a new line that matches. */
  async function until(pattern: RegExp, action: () => unknown) {
    const from = stderr.length;
    action();
    await expect.poll(() => stderr.slice(from), WAIT).toMatch(pattern);
  }
  const hangUp = () => until(/reloaded/, () => server.child.kill("SIGHUP"));
  return { ...server, url, until, hangUp, stderr: () => stderr };
}

describe("SIGTERM", () => {
  it("turns /readyz, goes on answering, and lets a running request finish", async () => {
    const shop = gatedDataspace("shutdown: { delayMs: 1500 }");
    const { url, child, finished, until } = await serve(shop.directory);
    expect((await fetch(`${url}/readyz`)).status).toBe(200);
    const running = post(url, "{ pass }");
    await shop.entered();
    await until(/stopping/, () => child.kill("SIGTERM"));

    const [ready, healthy, late] = await Promise.all([
      fetch(`${url}/readyz`),
      fetch(`${url}/healthz`),
      post(url, "{ version }"),
    ]);
    expect([ready.status, await ready.json(), healthy.status]).toEqual([503, { status: "draining" }, 200]);
    expect([late.headers.get("connection"), await late.json()]).toEqual(["close", { data: { version: 1 } }]);
    await expect.poll(() => fetch(`${url}/healthz`).catch(() => "refused"), WAIT).toBe("refused");

    shop.open();
    const response = await running;
    expect([response.headers.get("connection"), await response.json()]).toEqual([
      "close",
      { data: { pass: true } },
    ]);
    const { code, stdout, stderr } = await finished;
    expect([code, stdout]).toEqual([0, expect.stringMatching(/^Serving/)]);
    expect(jsonLines(stderr).at(-1)).toMatchObject({ msg: "request", status: 200 });
  });

  it("loses no request of clients that keep their connections", async () => {
    const { url, child, finished } = await serve(gatedDataspace().directory);
    const agent = new Agent({ keepAlive: true });
    onTestFinished(() => agent.destroy());
    let answered = 0;
    const get = () =>
      new Promise<string | undefined>((resolve, reject) =>
        request(`${url}/graphql?query={version}`, { agent }, (response) =>
          response.resume().on("end", () => resolve(response.headers.connection)),
        )
          .on("error", reject)
          .end(),
      );
    const client = async () => {
      for (let connection; connection !== "close";) {
        connection = await get();
        if (++answered === 200) child.kill("SIGTERM");
      }
    };
    await Promise.all(Array.from({ length: 8 }, client));
    const { code, stderr } = await finished;
    const logged = jsonLines(stderr).filter(({ status }) => status === 200);
    expect([code, logged.length]).toEqual([0, answered]);
  });

  it("cuts off what outlasts the grace, and says so", async () => {
    const shop = gatedDataspace("shutdown: { graceMs: 50 }");
    const { url, child, finished } = await serve(shop.directory);
    const running = post(url, "{ pass }");
    await shop.entered();
    child.kill("SIGTERM");
    await expect(running).rejects.toThrow();
    const { code, stderr } = await finished;
    expect(code).toBe(0);
    expect(jsonLines(stderr)).toContainEqual(
      expect.objectContaining({ msg: "requests were cut off", count: 1 }),
    );
  });
});

describe("SIGHUP", () => {
  it("serves the new model, and keeps the last good one", async () => {
    const shop = gatedDataspace();
    const { url, hangUp, stderr } = await serve(shop.directory);
    const running = ask(url, "{ pass version }");
    await shop.entered();
    shop.write({ ...version(2), "gate.mjs": gateModule("welcome") });
    await hangUp();
    expect(await ask(url, "{ version greet }")).toEqual({ data: { version: 2, greet: "welcome" } });
    shop.open();
    expect(await running).toEqual({ data: { pass: true, version: 1 } });

    shop.write(library("Version", "declare function f:version() { $nothing };"));
    await hangUp();
    shop.write({ ...version(3), "dataspace.yaml": `${BINDINGS}sources: { db: { url: "\${NO_SUCH_URL}" } }` });
    await hangUp();
    expect(await ask(url, "{ version }")).toEqual({ data: { version: 2 } });
    expect(jsonLines(stderr()).filter(({ level }) => level === "error")).toMatchObject([
      { code: "INVALID_DATASPACE", reason: expect.stringMatching(/Version.ds:2:32: .*\$nothing/) },
      { code: "SOURCE_UNAVAILABLE", reason: expect.stringContaining("NO_SUCH_URL") },
    ]);
    expect(Object.fromEntries(await scrape(url))).toMatchObject({
      'dataspace_reloads_total{outcome="ok"}': 1,
      'dataspace_reloads_total{outcome="error"}': 2,
      'dataspace_http_requests_total{route="/graphql",status="200"}': 3,
      process_resident_memory_bytes: expect.any(Number),
    });
  });
});

describe("--dev", () => {
  it("reloads on each change, and keeps what was written to an unchanged embedded source", async () => {
    const directory = writeDataspace(version(1));
    cpSync("dataspaces/retail", directory, { recursive: true });
    const { url, until, child, finished } = await serve(directory, "--dev");
    const edit = (pattern: RegExp, files: Record<string, string>) =>
      until(pattern, () => change(directory, files));
    const state = async () =>
      (
        await ask(
          url,
          "{ version customerByKey(customerId: 1) { lastName } productByKey(productId: 1) { name } }",
        )
      ).data;
    const written = await ask(
      url,
      `mutation {
        updateCustomer(changes: [{ key: { customerId: 1 }, set: { lastName: "Kept" } }])
        updateProduct(changes: [{ key: { productId: 1 }, set: { name: "Written" } }])
      }`,
    );
    expect(written.errors).toBeUndefined();
    const kept = { version: 2, customerByKey: { lastName: "Kept" }, productByKey: { name: "Written" } };

    await edit(/Reloaded retail/, version(2));
    expect(await state()).toEqual(kept);
    await edit(/Version.ds:2:\d+: error: [^]*Not reloaded/, library("Version", "declare function"));
    await edit(/Reloaded/, version(2));
    const script = readFileSync(join(directory, "data/orders.sql"), "utf8");
    await edit(/orders.sql:1:1[^]*Not reloaded/, { "data/orders.sql": "NONSENSE" });
    expect(await state()).toEqual(kept);
    const refill = `${script}; UPDATE "PRODUCT" SET "NAME" = 'Refilled'`;
    await edit(/Reloaded/, { "data/orders.sql": refill });
    expect(await state()).toEqual({ ...kept, productByKey: { name: "Refilled" } });

    child.kill("SIGINT");
    expect((await finished).code).toBe(0);
  }, 60_000);
});
