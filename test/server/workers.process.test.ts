import { expect, it } from "vitest";
import { start } from "../bin/command.js";
import { writeDataspace } from "../support/dataspace.js";
import { ask, gatedDataspace, post, scrape, version, WAIT } from "./operations-shop.js";
import { library } from "../dataspace/harbour.js";

const CLOSE = { connection: "close" };

it("serves from several processes, sums their metrics, reloads and replaces them, and drains", async () => {
  const shop = gatedDataspace(`  "ld:Process.ds": { bindings: { pid: process.mjs } }`, {
    ...library("Process", "declare function f:pid() as xs:int external;"),
    "process.mjs": "export const pid = () => process.pid;",
  });
  const server = start("serve", shop.directory, "--port", "0", "--workers", "2");
  const url = (await server.graphqlUrl()).replace("/graphql", "");
  let sent = 0;
  const askEach = async (field: string) => {
    const answers = new Map<number, unknown>();
    const askOne = async () => {
      const { data } = JSON.parse(await (await post(url, `{ pid ${field} }`, CLOSE)).text());
      sent++;
      return answers.set(data.pid, data[field]).size;
    };
    await expect.poll(askOne, WAIT).toBe(2);
    return answers;
  };

  const [first] = (await askEach("version")).keys();
  const counted = async () =>
    (await scrape(url)).get('dataspace_http_requests_total{route="/graphql",status="200"}');
  await expect.poll(counted, WAIT).toBe(sent);

  shop.write(version(2));
  server.child.kill("SIGHUP");
  await expect.poll(async () => [...(await askEach("version")).values()], WAIT).toEqual([2, 2]);

  process.kill(first!, "SIGKILL");
  await expect.poll(async () => (await askEach("version")).has(first!), WAIT).toBe(false);

  const running = ask(url, "{ pass }");
  await shop.entered();
  server.child.kill("SIGTERM");
  shop.open();
  expect(await running).toEqual({ data: { pass: true } });
  expect(await server.finished).toMatchObject({ code: 0 });
});

it("refuses an embedded source, and says so once", async () => {
  const directory = writeDataspace({ "dataspace.yaml": "sources: { trial: { embedded: true } }" });
  const { code, stderr } = await start("serve", directory, "--port", "0", "--workers", "3").finished;
  expect(code).toBe(1);
  expect(stderr.match(/cannot share the embedded source "trial"/g)).toHaveLength(1);
});
