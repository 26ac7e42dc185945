import { rmSync } from "node:fs";
import { expect, it } from "vitest";
import { start } from "../bin/command.js";
import { ask, gatedDataspace, gateModule, jsonLines, post, WAIT } from "./operations-shop.js";
import { hungDatabase } from "./raw-client.js";

const TIMER = { "gate.mjs": `${gateModule("hello")}\nsetInterval(() => {}, 1000);` };

async function serve(directory: string, ...options: string[]) {
  const server = start("serve", directory, "--port", "0", ...options);
  return { ...server, url: (await server.graphqlUrl()).replace("/graphql", "") };
}

it("ends with its log written, though a module has a timer", async () => {
  const { url, child, finished } = await serve(gatedDataspace("", TIMER).directory);
  await ask(url, "{ greet }");
  child.kill("SIGTERM");
  const { code, stderr } = await finished;
  expect([code, jsonLines(stderr).map(({ msg }) => msg)]).toEqual([0, ["request", "stopping"]]);
});

it("ends while its watched folder is being removed", async () => {
  const { directory } = gatedDataspace();
  const { child, finished } = await serve(directory, "--dev");
  rmSync(directory, { recursive: true });
  child.kill("SIGTERM");
  expect((await finished).code).toBe(0);
});

it("ends while its start waits for a database", async () => {
  const database = await hungDatabase();
  const { directory } = gatedDataspace(`sources: { db: { url: "${database.url}" } }`);
  const { child, finished } = start("serve", directory, "--port", "0");
  await expect.poll(() => database.sockets.length, WAIT).toBeGreaterThan(0);
  child.kill("SIGTERM");
  expect((await finished).code).toBe(0);
});

it("ends while a reload waits for a subgraph", async () => {
  const silent = await hungDatabase();
  const shop = gatedDataspace();
  const { child, finished } = await serve(shop.directory);
  const url = `http://127.0.0.1:${new URL(silent.url).port}/graphql`;
  shop.write({ "dataspace.yaml": `subgraphs: { other: { url: "${url}", timeoutMs: 600000 } }` });
  child.kill("SIGHUP");
  await expect.poll(() => silent.sockets.length, WAIT).toBeGreaterThan(0);
  child.kill("SIGTERM");
  expect((await finished).code).toBe(0);
});

it("ends though a worker is caught in a loop", async () => {
  const looping = gateModule("hello").replace(/while .*/, "for (;;);");
  const shop = gatedDataspace("shutdown: { graceMs: 0 }", { "gate.mjs": looping });
  const { url, child, finished } = await serve(shop.directory, "--workers", "2");
  post(url, "{ pass }").catch(() => undefined);
  await shop.entered();
  child.kill("SIGTERM");
  expect(await finished).toMatchObject({ code: 0, stderr: expect.stringContaining("was killed") });
});
