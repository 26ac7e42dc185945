import { afterAll, beforeAll, beforeEach, expect, test } from "vitest";
import type { SqlSource } from "../../src/sources/sql/sql-source.js";
import { createDatabase, describeWith, runOnPostgres, type TestDatabase } from "../support/databases.js";
import { describeWithPrograms, startPgBouncer } from "../support/private-servers.js";
import {
  asLogin,
  CREATE_ROLES,
  DROP_ROLES,
  FILL,
  memberNamed,
  NOTES,
  ROLES,
  serveNotes,
  SESSION,
} from "./sessions-support.js";

const AL = memberNamed("al");
const AUDITOR = { db_role: ROLES.auditor };
const GUEST = { db_role: ROLES.guest };
const FORBIDDEN = { code: "FORBIDDEN" };
const WHO = "data(who:who()/name)";
const READS = ["bodies()", "kept()", "keptTwice()", "stored()", "statement()/body", "subquery()/body"].map(
  (call) => `data(note:${call})`,
);
const codeOf = (response: { errors?: { extensions: { code: string } }[] }) =>
  response.errors?.[0]?.extensions.code;
const update = (id: number, set: string) =>
  `mutation { updateNote(changes: [{ key: { id: ${id} }, set: { ${set} } }]) }`;

(await describeWith("postgres"))("the caller's session on PostgreSQL", () => {
  let database: TestDatabase;
  let url: string;
  beforeAll(async () => {
    database = await createDatabase("postgres");
    await database.run(`${CREATE_ROLES}; ${NOTES}`);
    url = asLogin(database.url);
  });
  beforeEach(async () => {
    await database.run(FILL);
    await database.run("TRUNCATE seen");
  });
  afterAll(async () => {
    await database.run(`DROP SCHEMA public CASCADE; ${DROP_ROLES}`);
    await database.drop();
  });

  async function expectCallersApart(db: object, pushdown = true) {
    const { graphql, soap, adHoc, xquery } = await serveNotes(db, pushdown);
    let nextId = 10;
    const ways: ((user: string) => Promise<unknown>)[] = [
      ...READS.map((query) => (user: string) => xquery(memberNamed(user), query)),
      (user) => graphql(memberNamed(user), "{ note { body } }"),
      (user) => graphql(memberNamed(user), `mutation { touch(id: ${nextId++}, owner: "${user}") }`),
      (user) => soap(memberNamed(user)),
      (user) => adHoc(memberNamed(user), "note:bodies()"),
    ];
    // The second round meets the cache, and whatever the first left on the connections.
    for (let round = 0; round < 2; round++) {
      const members = ways.flatMap((way) =>
        ["al", "bo", "cy"].map(async (user) => {
          const answer = JSON.stringify(await way(user));
          expect(new Set(answer.match(/of-\w+/g)), answer).toEqual(new Set([`of-${user}`]));
        }),
      );
      const others = READS.flatMap((query) => [
        expect(xquery(GUEST, query)).rejects.toMatchObject(FORBIDDEN),
        expect(xquery(memberNamed(undefined), query)).resolves.toBe(""),
        expect(xquery(AUDITOR, query)).resolves.toBe("of-al of-bo of-cy"),
      ]);
      await Promise.all([...others, ...members]);
    }
  }

  test.each<[string, () => object, boolean?]>([
    ["one connection", () => ({ url, poolSize: 1 })],
    ["a login that could read everything", () => ({ url: database.url, poolSize: 4 })],
    ["pushdown off", () => ({ url }), false],
    ["snapshots and a replica", () => ({ url, replicas: [url], snapshot: true, poolSize: 3 })],
    ["a chosen database", () => ({ choose: { by: { header: "x-db" }, urls: { one: url }, default: "one" } })],
  ])("concurrent callers see only their own rows, with %s", (_, db, pushdown) =>
    expectCallersApart(db(), pushdown),
  );

  describeWithPrograms("pgbouncer")("behind PgBouncer", () => {
    test.each([true, false])(
      "callers stay apart and leave nothing, with pgbouncer: %s",
      async (pgbouncer) => {
        const pooler = await startPgBouncer(url, 2);
        await expectCallersApart({ url: pooler.url, pgbouncer });
        for (let turn = 0; turn < 2; turn++)
          expect(await runOnPostgres(pooler.url, "SELECT name FROM who")).toEqual([[`${ROLES.login}/`]]);
      },
    );
  });

  test("callers with equal sessions share the cache", async () => {
    const { xquery } = await serveNotes({ url });
    expect(await xquery(AL, "note:kept()")).toBe("of-al");
    await database.run("UPDATE note SET body = 'changed'");
    expect(await xquery({ ...AL, other: 1 }, "note:kept()")).toBe("of-al");
    expect(await xquery({ ...AUDITOR, user: "al" }, "note:kept()")).toBe("changed changed changed");
    await expect(xquery({ user: "al" }, "note:kept()")).rejects.toMatchObject(FORBIDDEN);
  });

  test("a caller without a usable role is refused", async () => {
    const { xquery, graphql, soap } = await serveNotes({ url });
    const { login, member, foreign } = ROLES;
    const roles = [
      undefined,
      null,
      "",
      "none",
      "NONE",
      [member],
      7,
      `${member}\0`,
      "x".repeat(64),
      "unknown",
    ];
    for (const db_role of [...roles, login, foreign]) {
      const claims = { db_role, user: "al" };
      await expect(xquery(claims, WHO), String(db_role)).rejects.toMatchObject(FORBIDDEN);
      expect(codeOf(await graphql(claims, update(1, 'body: "x"'))), String(db_role)).toBe("FORBIDDEN");
    }
    await expect(xquery(undefined, WHO)).rejects.toMatchObject(FORBIDDEN);
    expect(await soap(GUEST)).toContain("FORBIDDEN");
  });

  test("the default role is for callers without the claim, and for no caller", async () => {
    const session = { ...SESSION, role: { claim: "db_role", default: ROLES.guest } };
    const { xquery } = await serveNotes({ url, session });
    expect(await xquery({ user: "al" }, WHO)).toBe(`${ROLES.guest}/al`);
    expect(await xquery(undefined, WHO)).toBe(`${ROLES.guest}/`);
    await expect(xquery({ db_role: "none" }, WHO)).rejects.toMatchObject(FORBIDDEN);
  });

  test("a claim arrives as it is, or not at all", async () => {
    const { xquery } = await serveNotes({ url, poolSize: 1, session: { settings: SESSION.settings } });
    const texts = [
      ["o'\\$1; é😀", "o'\\$1; é😀"],
      [undefined, ""],
      [12, "12"],
      [null, ""],
      [false, "false"],
      [["a", 1], '["a",1]'],
    ];
    for (const [user, text] of texts) expect(await xquery({ user }, WHO)).toBe(`${ROLES.login}/${text}`);
    for (const user of ["al\0", "\ud800", 2 ** 53, [2 ** 53]])
      await expect(xquery({ user }, WHO)).rejects.toMatchObject(FORBIDDEN);
  });

  test("writes obey grants and policies, and deferred triggers see the caller", async () => {
    const { graphql } = await serveNotes({ url, poolSize: 1 });
    // The table is known the second time, so an update commits by itself.
    for (const body of ["first", "second"]) {
      expect(codeOf(await graphql(AL, update(1, `body: "${body}"`)))).toBeUndefined();
      expect(codeOf(await graphql(AL, update(2, 'body: "x"')))).toBe("CONFLICT");
      expect(codeOf(await graphql(AL, update(1, 'owner: "bo"')))).toBe("FORBIDDEN");
      expect(codeOf(await graphql(AUDITOR, update(1, 'body: "x"')))).toBe("FORBIDDEN");
      expect(codeOf(await graphql(AL, 'mutation { touch(id: 9, owner: "bo") }'))).toBe("FORBIDDEN");
    }
    expect((await database.run("SELECT body FROM note ORDER BY id")).flat()).toEqual([
      "second",
      "of-bo",
      "of-cy",
    ]);
    expect((await database.run("SELECT who FROM seen")).flat()).toEqual(Array(2).fill(`${ROLES.member}/al`));
  });

  test("a procedure that changes the session changes it for no later statement or trigger", async () => {
    const { xquery } = await serveNotes({ url, poolSize: 1 });
    expect(await xquery(AL, "note:afterWandering()")).toBe("of-al");
    const create = "note:createNote(<note:note><id>9</id><owner>al</owner><body/></note:note>)";
    await xquery(AL, `{ ${create}; note:wander(); }`);
    expect(await database.run("SELECT who FROM seen")).toEqual([[`${ROLES.member}/al`]]);
    expect(await xquery(GUEST, WHO)).toBe(`${ROLES.guest}/`);
  });

  test("nothing stays on the connection after success, failure or cancellation", async () => {
    const { dataspace, xquery } = await serveNotes({ url, poolSize: 1 });
    const pool = await (dataspace.engine.sources.get("db") as SqlSource).database.get();
    const state = "SELECT current_setting('role'), coalesce(current_setting('app.user_id', true), '')";
    for (const query of [
      WHO,
      "note:touch(9, 'al')",
      "note:touch(1, 'al')",
      "fn-bea:timeout(slow:slow(), 100, 0)",
    ]) {
      await xquery(AL, query).catch(() => undefined);
      expect(await pool.run({ sql: state, values: [], isCommand: true }, undefined)).toEqual([["none", ""]]);
    }
  });

  test("a statement that carries no session is not sent", async () => {
    const { dataspace } = await serveNotes({ url: database.url });
    const pool = await (dataspace.engine.sources.get("db") as SqlSource).database.get();
    await expect(pool.run({ sql: "DELETE FROM note", values: [] }, undefined)).rejects.toMatchObject(
      FORBIDDEN,
    );
    expect(await database.run("SELECT count(*) FROM note")).toEqual([["3"]]);
  });
});
