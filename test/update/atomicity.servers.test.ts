import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { start } from "../bin/command.js";
import { writeDataspace } from "../support/dataspace.js";
import { onBothServers } from "./harbour.js";
import { proxyForTest } from "../support/fault-proxy.js";

/** Its last statement comes after a ship and a visit have been inserted. */
const NESTED =
  'createVessel(input: [{name: "Auk", visit: [{berth: "A", cargo: [{line: 1, goods: "Last", bound: "OSL"}]}]}]) { id }';
const LAST_STATEMENT = /Last/;

await onBothServers((h) => {
  const urls = () => h.databases.map(({ url }) => url) as [string, string];

  test("20 clients, half by SOAP, lose none of 50 increments each", { timeout: 180_000 }, async () => {
    const { graphqlOnce: graphql, mutate, soap } = h.main;
    async function byGraphql() {
      const { version } = (await graphql("{ shipByKey(id: 2) { version } }")).data.shipByKey;
      return mutate(
        `updateShip(changes: [{key: {id: 2}, set: {version: ${version + 1}}, expect: {version: ${version}}}])`,
      );
    }
    async function bySoap() {
      const version = Number((await soap("getShip", "")).at(-1));
      return soap(
        "updateShip",
        `<p><s:shipDataGraph><changeSummary><s:ship sdo:ref="#/s:ship"><version>${version}</version></s:ship></changeSummary>
        <s:ship><id>2</id><name>Skua</name><flag>LV</flag><version>${version + 1}</version></s:ship></s:shipDataGraph></p>`,
      );
    }
    let conflicts = 0;
    await Promise.all(
      Array.from({ length: 20 }, async (_, client) => {
        for (let done = 0; done < 50;) {
          const answer = await (client % 2 ? byGraphql() : bySoap());
          if (typeof answer !== "string") done++;
          else {
            expect(answer).toMatch(/^CONFLICT/);
            await new Promise((resolve) => setTimeout(resolve, (++conflicts * 37) % 200));
          }
        }
      }),
    );
    expect(await h.sql("SELECT version FROM ship WHERE id = 2")).toEqual(["1000"]);
    expect(conflicts).toBeGreaterThan(0);
  });

  test("10,000 rows are created in one call, or none if the last one fails", async () => {
    const input = Array.from({ length: 10_000 }, (_, index) => ({ name: `S${index}`, version: index }));
    const query = "mutation ($input: [ShipCreateInput!]!) { createShip(input: $input) { id } }";
    const failed = await h.main.graphql(query, { input: input.with(-1, { name: "Tern", version: 0 }) });
    expect(failed.errors[0].extensions.code).toBe("CONFLICT");
    expect(await h.sql("SELECT count(*) FROM ship")).toEqual(["2"]);

    const { data, errors, statements } = await h.main.explain(query, { input });
    expect(errors).toBeUndefined();
    expect(data.createShip.map(({ id }: { id: number }) => String(id))).toEqual(
      await h.sql("SELECT id FROM ship WHERE id > 2 ORDER BY version"),
    );
    expect(data.createShip).toHaveLength(10_000);
    const inserts = statements.filter(({ sql }) => sql.includes("INSERT")).length;
    expect(inserts).toBeGreaterThan(1);
    expect(inserts).toBeLessThan(100);
  });

  test("a cut connection leaves nothing written, and the next call works", async () => {
    const before = await h.everything();
    const proxy = await proxyForTest(urls()[0]);
    void proxy.strikeAt({ at: LAST_STATEMENT }, { kind: "close" });
    const client = await h.open({}, [proxy.url, urls()[1]]);
    expect(await client.mutate(NESTED)).toMatch(/^SOURCE_UNAVAILABLE/);
    expect(await h.everything()).toEqual(before);
    expect(await client.mutate(NESTED)).toHaveLength(1);
  });

  test("a killed gateway leaves nothing written", async () => {
    const before = await h.everything();
    const proxy = await proxyForTest(urls()[0]);
    const frozen = proxy.strikeAt({ at: LAST_STATEMENT }, { kind: "freeze" });
    const config = join(
      writeDataspace({ "config.yaml": JSON.stringify(h.config({}, [proxy.url, urls()[1]])) }),
      "config.yaml",
    );
    const gateway = start("serve", h.directory, "--port", "0", "--config", config);
    const body = JSON.stringify({ query: `mutation { ${NESTED} }` });
    const request = fetch(await gateway.graphqlUrl(), {
      method: "POST",
      headers: { "content-type": "application/json" },
      body,
    });
    void frozen.then(() => gateway.child.kill("SIGKILL"));
    await expect(request).rejects.toThrow("fetch failed");
    await gateway.finished;
    proxy.close();
    expect(await h.everything()).toEqual(before);
    // The name is unique, so this waits for the dead gateway's transaction to end.
    expect(await h.main.mutate(NESTED)).toHaveLength(1);
  });

  test.each(["GraphQL", "SOAP"])(
    "a failure between commits is reported by %s, and logged",
    async (protocol) => {
      const log = vi.spyOn(process.stderr, "write").mockReturnValue(true);
      onTestFinished(() => log.mockRestore());
      const proxy = await proxyForTest(urls()[1]);
      void proxy.strikeAt({ at: /COMMIT(?!TED)/ }, { kind: "close" });
      const client = await h.open({ "ld:views/Account.ds": { updates: { acrossSources: true } } }, [
        urls()[0],
        proxy.url,
      ]);
      const answer = await (protocol === "SOAP"
        ? client.soap(
            "createAccount",
            "<p><a:Account xmlns:a='ld:views/Account'><Name>Auk</Name><Fee><No>2</No></Fee></a:Account></p>",
          )
        : client.mutate('createAccount(input: [{name: "Auk", fee: [{no: 2}]}]) { id }'));
      // The gateway cannot tell that its COMMIT never arrived.
      const message = 'The write was committed in "db", and may or may not have been committed in "billing".';
      expect(answer.replace(/ Cause: .*/, "")).toBe(`PARTIAL_COMMIT: ${message}`);
      expect(log.mock.calls.map(([line]) => JSON.parse(String(line)))).toMatchObject([
        { code: "PARTIAL_COMMIT", msg: message },
      ]);
      expect([
        await h.sql("SELECT name FROM ship WHERE id > 2"),
        await h.billing("SELECT id FROM fee"),
      ]).toEqual([["Auk"], ["1"]]);
    },
  );
});
