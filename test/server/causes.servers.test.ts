import { afterAll, beforeAll, expect, it, onTestFinished } from "vitest";
import { describeWith } from "../support/databases.js";
import { createLedger, type Ledger } from "./ledger.js";

const NO_TABLE = { postgres: { sqlState: "42P01" }, mysql: { sqlState: "42S02", errno: 1146 } };
const DUPLICATE = { postgres: { sqlState: "23505" }, mysql: { sqlState: "23000", errno: 1062 } };
const FAILED = "statement failed";

for (const server of ["postgres", "mysql"] as const) {
  (await describeWith(server))(`the cause of a failed statement on ${server}`, () => {
    let ledger: Ledger;
    beforeAll(async () => void (ledger = await createLedger(server)));
    afterAll(() => ledger.drop());

    const missing = {
      ...NO_TABLE[server],
      source: "db",
      reason: expect.stringContaining("paddock"),
      functions: [
        { service: "ld:Ledger.ds", function: "missing", at: expect.stringMatching(/^Ledger.ds:4:/) },
      ],
    };
    const line = { ...missing, level: "warn", requestId: "r1" };

    it("is logged once for each request, and kept from clients", async () => {
      const { graphql, soap, lines } = await ledger.serve();
      for (const answer of [await graphql("{ a: missing b: missing }"), await soap("missing")]) {
        expect(answer).toContain("SOURCE_ERROR");
        expect(answer).not.toMatch(/paddock|Ledger\.ds/);
      }
      expect(lines(FAILED)).toMatchObject([line, line]);
    });

    it("is shown in development", async () => {
      const { graphql, xquery, soap } = await ledger.serve({ dev: true });
      for (const answer of [await graphql("{ missing }"), await xquery("l:missing()")])
        expect(JSON.parse(answer).errors[0].extensions.cause).toMatchObject(missing);
      expect(await soap("missing")).toMatch(/paddock.*Ledger\.ds:4/);
    });

    it("is logged where the query covers it up", async () => {
      const { graphql, lines } = await ledger.serve();
      expect(await graphql("{ covered }")).toBe('{"data":{"covered":[7]}}');
      expect(lines(FAILED)).toMatchObject([line]);
    });

    it("names the table's function under a view", async () => {
      const { graphql, lines } = await ledger.serve();
      await graphql("{ notes }");
      await ledger.db.run("ALTER TABLE entry RENAME TO moved");
      onTestFinished(async () => void (await ledger.db.run("ALTER TABLE moved RENAME TO entry")));
      await graphql("{ notes }");
      expect(lines(FAILED)).toMatchObject([
        {
          source: "db",
          reason: expect.stringContaining("entry"),
          functions: [{ service: "ld:db/entry.ds", function: "entry" }],
        },
      ]);
    });

    it("leaves out quoted values, except at debug", async () => {
      const { graphql, lines, log } = await ledger.serve();
      const twice = (each: typeof graphql) => each('mutation { addTwice(note: "it\'s \\"private\\"") }');
      await twice(graphql);
      await graphql('{ parsed(text: "private") }');
      expect(lines(FAILED)[0]).toMatchObject({
        ...DUPLICATE[server],
        functions: [{ function: "createEntry" }],
      });
      expect(log()).not.toContain("private");
      const debugging = await ledger.serve({ config: { log: { level: "debug" } } });
      await twice(debugging.graphql);
      await debugging.graphql('{ parsed(text: "private") }');
      expect(debugging.log()).toContain("private");
    });

    it("is logged for a login, without the password or the URL", async () => {
      const url = Object.assign(new URL(ledger.db.url), { username: "nobody_at_all", password: "hunter2" });
      const { graphql, lines, log } = await ledger.serve({ urls: { db: url.href } });
      await graphql("{ notes }");
      expect(lines(FAILED)).toMatchObject([
        { source: "db", code: "SOURCE_UNAVAILABLE", sqlState: expect.stringMatching(/^28/) },
      ]);
      expect(log()).not.toMatch(/hunter2|:\/\//);
    });
  });
}
