import { afterAll, beforeAll, beforeEach, expect, it } from "vitest";
import { describeWith } from "../support/databases.js";
import { proxyForTest } from "../support/fault-proxy.js";
import { createLedger, type Ledger } from "./ledger.js";

const CACHED = { cache: { functions: { "ld:Ledger.ds": { notes: { ttlMs: 60_000 } } } } };

for (const server of ["postgres", "mysql"] as const) {
  (await describeWith(server))(`audit lines on ${server}`, () => {
    let ledger: Ledger;
    beforeAll(async () => void (ledger = await createLedger(server)));
    beforeEach(() => Promise.all([ledger.db, ledger.far].map((each) => each.run("DELETE FROM entry"))));
    afterAll(() => ledger.drop());

    const stored = async (action: string, source: "db" | "far" = "db") =>
      (await ledger[source].run("SELECT id FROM entry ORDER BY id")).map(([id]) => ({
        action,
        source,
        table: "entry",
        key: { id },
      }));

    it("list generated keys, but none that was rolled back, and no other value", async () => {
      const { graphql, lines, log } = await ledger.serve();
      await graphql('mutation { addEach(notes: ["private 1", "private 2"]) }');
      await graphql('mutation { addTwice(note: "private 3") }');
      const [each, twice] = lines("write");
      expect(each).toMatchObject({ outcome: "committed", address: "127.0.0.1", changedRows: 2 });
      expect(each.changes).toEqual(await stored("create"));
      expect([twice.outcome, twice.changes]).toEqual(["failed", undefined]);
      expect(log()).not.toContain("private");
    });

    it("list updated and deleted keys, up to the limit", async () => {
      const { xquery, lines } = await ledger.serve({ dev: true, config: { log: { maxAuditKeys: 2 } } });
      await ledger.db.run("INSERT INTO entry (note) VALUES ('a'), ('b'), ('c')");
      const [updated, deleted] = [await stored("update"), await stored("delete")];
      await xquery(
        'e:updateEntry(fn-bea:replace-value(fn-bea:changed-element(e:entry()[note eq "b"]), "note", "d"))',
      );
      await xquery("e:deleteEntry(e:entry())");
      expect(lines("write").map(({ changedRows, changes }) => [changedRows, changes])).toEqual([
        [1, [updated[1]]],
        [3, deleted.slice(0, 2)],
      ]);
    });

    it("come for each field of a @transaction at its end, as does the cache's invalidation", async () => {
      const { graphql, lines } = await ledger.serve({ config: CACHED });
      expect(await graphql("{ notes }")).toContain("[]");
      await graphql('mutation @transaction { addEach(notes: ["a"]) addTwice(note: "b") }');
      expect(lines("write").map(({ outcome, changes }) => [outcome, changes])).toEqual([
        ["failed", undefined],
        ["failed", undefined],
      ]);
      await graphql('mutation @transaction { a: addEach(notes: ["a"]) b: addEach(notes: ["b"]) }');
      const committed = lines("write").slice(2);
      expect(committed.map(({ changes }) => changes)).toEqual((await stored("create")).map((row) => [row]));
      expect(await graphql("{ notes }")).toContain('["a","b"]');
    });

    it("do not call a @transaction rolled back when its commit may stand", async () => {
      const proxy = await proxyForTest(ledger.db.url);
      const { graphql, lines } = await ledger.serve({ urls: { db: proxy.url } });
      void proxy.strikeAt({ at: /COMMIT\b/, when: "answered" }, { kind: "reset" });
      const { data, errors } = JSON.parse(await graphql('mutation @transaction { addEach(notes: ["a"]) }'));
      expect([data, errors[0].extensions]).toEqual([{ addEach: null }, { code: "SOURCE_UNAVAILABLE" }]);
      expect(lines("write")).toMatchObject([{ outcome: "unknown", changes: await stored("create") }]);
    });

    async function losingCommitOf(source: "db" | "far") {
      const proxy = await proxyForTest(ledger[source].url);
      const served = await ledger.serve({ urls: { [source]: proxy.url }, config: CACHED });
      expect(await served.graphql("{ notes }")).toContain("[]");
      void proxy.strikeAt({ at: /COMMIT\b/, when: "answered" }, { kind: "reset" });
      await served.graphql("mutation { addBoth }");
      expect(await served.graphql("{ notes }")).toContain('["near"]');
      return served.lines("write");
    }

    it("say that the outcome of a lost commit is unknown, and the cache is invalidated", async () => {
      expect(await losingCommitOf("db")).toMatchObject([
        {
          outcome: "unknown",
          code: "SOURCE_UNAVAILABLE",
          unknownIn: ["db"],
          changes: await stored("create"),
        },
      ]);
      expect(await stored("create", "far")).toEqual([]);
    });

    it("say where a partial write stands and where it may", async () => {
      const lines = await losingCommitOf("far");
      const changes = [...(await stored("create")), ...(await stored("create", "far"))];
      expect(lines).toMatchObject([{ outcome: "partial", committedIn: ["db"], unknownIn: ["far"], changes }]);
    });
  });
}
