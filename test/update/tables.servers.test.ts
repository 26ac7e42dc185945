import { describe, expect, test } from "vitest";
import { onBothServers } from "./harbour.js";

const SHIPS = "SELECT name, flag, tons, version FROM ship ORDER BY id";
const AS_LOADED = ["Tern - 1.50 0", "Skua LV - 0"];

await onBothServers((h) => {
  describe("mutations of a table", () => {
    test("create gives the generated keys, and leaves defaults to the database", async () => {
      const keys = await h.main.mutate(
        `createShip(input: [{name: "Auk", tons: "2.25"}, {id: 0, name: "O'Gull\\\\"}, {id: -1, name: "Loon"}]) { id }`,
      );
      expect(keys.map(({ id }: { id: number }) => String(id))).toEqual(
        await h.sql("SELECT id FROM ship WHERE id > 2 ORDER BY id"),
      );
      expect(await h.sql(SHIPS)).toEqual([...AS_LOADED, "Auk - 2.25 0", "O'Gull\\ - - 0", "Loon - - 0"]);
    });

    test("a key comes from a named sequence, unless it is given", async () => {
      const keys = await h.main.mutate(
        'createVisit(input: [{shipId: 2, berth: "A"}, {id: 77, shipId: 2, berth: "B"}]) { id }',
      );
      expect(keys).toEqual([{ id: 500 }, { id: 77 }]);
      expect(await h.sql("SELECT id, berth FROM visit WHERE id > 3 ORDER BY 2")).toEqual(["500 A", "77 B"]);
    });

    test("in set, null clears and absent keeps", async () => {
      expect(
        await h.main.mutate(
          'updateShip(changes: [{key: {id: 1}, set: {flag: "NO", tons: null}}, {key: {id: 2}, set: {flag: ""}}])',
        ),
      ).toBe(2);
      expect(await h.sql(SHIPS)).toEqual(["Tern NO - 0", "Skua  - 0"]);
    });

    test.each(['name: "tern"', 'name: "Tern "', 'flag: ""', "tons: null", 'tons: "1.501"', "version: 1"])(
      "expecting %s is a conflict",
      async (expected) => {
        const changes = `[{key: {id: 2}, set: {version: 5}}, {key: {id: 1}, set: {version: 5}, expect: {${expected}}}]`;
        expect(await h.main.mutate(`updateShip(changes: ${changes})`)).toMatch(
          /^CONFLICT: ship with id "1" has been changed/,
        );
        expect(await h.main.mutate(`deleteShip(changes: [{key: {id: 1}, expect: {${expected}}}])`)).toMatch(
          /^CONFLICT: ship with id "1" has/,
        );
        expect(await h.sql(SHIPS)).toEqual(AS_LOADED);
      },
    );

    test.each([
      'set: {name: "Tern"}',
      'set: {name: "Tern"}, expect: {name: "Tern", flag: null, tons: "1.5"}',
      "set: {}",
    ])("changing nothing is no conflict: %s", async (change) => {
      expect(await h.main.mutate(`updateShip(changes: [{key: {id: 1}, ${change}}])`)).toBe(1);
      expect(await h.main.mutate(`updateShip(changes: [{key: {id: 9}, ${change}}])`)).toMatch(/^CONFLICT/);
    });

    test("composite keys, which can change", async () => {
      expect(
        await h.main.mutate(
          'createCargo(input: [{visitId: 3, line: 1, goods: "Ice", bound: "OSL"}]) { visitId line }',
        ),
      ).toEqual([{ visitId: 3, line: 1 }]);
      expect(
        await h.main.mutate("updateCargo(changes: [{key: {visitId: 1, line: 2}, set: {line: 7}}])"),
      ).toBe(1);
      expect(await h.main.mutate("deleteCargo(changes: [{key: {visitId: 1, line: 1}}])")).toBe(1);
      expect(await h.sql("SELECT visit_id, line, goods FROM cargo ORDER BY 1, 2")).toEqual([
        "1 7 Tar",
        "2 1 Rope",
        "3 1 Ice",
      ]);
    });

    test("a row without a key is found by its values, and must be the only one", async () => {
      expect(await h.main.mutate('createNote(input: [{shipId: 2, words: "New"}])')).toBe(1);
      expect(await h.main.mutate("deleteNote(changes: [{expect: {shipId: 1}}])")).toMatch(
        /^CONFLICT.*2 rows/,
      );
      expect(await h.main.mutate("deleteNote(changes: [{}])")).toMatch(/^BAD_USER_INPUT.*no key/);
      expect(await h.main.mutate('deleteNote(changes: [{expect: {words: "Slow"}}])')).toBe(1);
      expect(await h.sql("SELECT words FROM note ORDER BY 1")).toEqual(["Leaks", "New"]);
    });

    test("keys that are declared as doubles", async () => {
      expect(await h.main.mutate("createBuoy(input: [{id: 3e9}]) { id }")).toEqual([{ id: 3e9 }]);
      expect(
        await h.main.mutate('updateBuoy(changes: [{key: {id: 12345678}, set: {colour: "green"}}])'),
      ).toBe(1);
      expect(
        await h.main.soap(
          "deleteBuoy",
          '<p><b:buoy xmlns:b="ld:db/buoy"><id>1.2345679E7</id><colour>red</colour></b:buoy></p>',
        ),
      ).toEqual([]);
      expect(await h.sql("SELECT * FROM buoy ORDER BY 1")).toEqual(["12345678 green", "3000000000 -"]);
    });

    test.each([
      [
        'createShip(input: [{name: "Auk"}, {name: "Tern"}]) { id }',
        /^CONFLICT: .*field name: Another record/,
      ],
      ['createShip(input: [{flag: "NO"}]) { id }', /^BAD_USER_INPUT: .*field name: A value is required/],
      ['createShip(input: [{name: "Auk", flag: "NOR"}]) { id }', /^BAD_USER_INPUT: .*\[0\]\.flag/],
      ['createShip(input: [{name: "Auk", tons: "1.234"}]) { id }', /^BAD_USER_INPUT: .*tons/],
      [
        'updateShip(changes: [{key: {id: 1}, set: {tons: "-1"}}])',
        /^BAD_USER_INPUT: ship with id "1", field tons/,
      ],
      ["updateShip(changes: [{key: {id: 1}, set: {name: null}}])", /^BAD_USER_INPUT: .*field name/],
      ['updateShip(changes: [{key: {id: 1}, set: {portCode: "X"}}])', /^BAD_USER_INPUT: .*field portCode/],
      ["deleteShip(changes: [{key: {id: 1}}])", /^CONFLICT: ship with id "1".*Other records refer/],
    ])("%s is refused", async (field, message) => {
      const refusal = await h.main.mutate(field);
      expect(refusal).toMatch(message);
      expect(refusal).not.toMatch(/INSERT|UPDATE|DELETE|constraint/);
      expect(await h.sql(SHIPS)).toEqual(AS_LOADED);
    });

    test("each field is a transaction of its own", async () => {
      const { data, errors } = await h.main.graphql(`mutation {
        a: updateShip(changes: [{key: {id: 1}, set: {version: 1}}])
        b: updateShip(changes: [{key: {id: 9}, set: {version: 1}}])
        c: updateShip(changes: [{key: {id: 2}, set: {version: 2}}]) }`);
      expect([data, errors.length]).toEqual([{ a: 1, b: null, c: 1 }, 1]);
      expect(await h.sql("SELECT version FROM ship ORDER BY id")).toEqual(["1", "2"]);
    });
  });

  describe("procedures", () => {
    test("SOAP creates without the generated key, and deletes what is as it was read", async () => {
      const keys = await h.main.soap("createShip", "<p><s:ship><name>Auk</name></s:ship></p>");
      expect(keys).toEqual(await h.sql("SELECT id FROM ship WHERE name = 'Auk'"));
      const auk = (more: string) =>
        `<p><s:ship><id>${keys[0]}</id><name>Auk</name>${more}<version>0</version></s:ship></p>`;
      expect(await h.main.soap("deleteShip", auk("<flag>TOO LONG</flag>"))).toMatch(/^CONFLICT/);
      expect(await h.main.soap("createShip", auk("<flag>TOO LONG</flag>"))).toMatch(/^BAD_USER_INPUT.*flag/);
      expect(await h.main.soap("createShip", auk("<flg/>"))).toMatch(/^BAD_USER_INPUT.*"flg".*flag/);
      expect(await h.main.soap("createShip", "<p><v:Vessel/></p>")).toMatch(/^BAD_USER_INPUT.*Vessel/);
      expect(await h.main.soap("deleteShip", auk(""))).toEqual([]);
      expect(await h.sql(SHIPS)).toEqual(AS_LOADED);
    });

    test("the library calls them", async () => {
      const { dataspace } = h.main;
      const ship = (content: string) => `<s:ship xmlns:s="ld:db/ship">${content}</s:ship>`;
      const [key] = (await dataspace.call("ld:db/ship", "createShip", [ship("<name>Auk</name>")])).toValues();
      const [id] = await h.sql("SELECT id FROM ship WHERE name = 'Auk'");
      expect(key).toEqual({ id: Number(id) });
      const changed = await dataspace.xquery(`declare namespace s = "ld:db/ship";
        fn-bea:replace-value(fn-bea:changed-element(s:ship()[id eq 1]), "flag", "NO")`);
      await dataspace.call("ld:db/ship", "updateShip", [changed]);
      await dataspace.call("ld:db/ship", "deleteShip", [ship(`<id>${id}</id>`)]);
      expect(await h.sql(SHIPS)).toEqual(["Tern NO 1.50 0", "Skua LV - 0"]);
    });

    test("XQSE reads its own writes", async () => {
      expect(String(await h.main.mutate('launch(name: "Auk")'))).toBe("1");
      expect(await h.main.soap("launch", "<name>Gull</name>")).toEqual(["2"]);
      expect(await h.main.block('{ return value w:launch("Loon"); }')).toBe("3");
      expect(await h.sql("SELECT name FROM ship WHERE flag = 'NO' ORDER BY 1")).toEqual([
        "Auk",
        "Gull",
        "Loon",
      ]);
    });

    test("a caught failure undoes its own call, and one that is not caught undoes all", async () => {
      expect(await h.main.mutate("launchAndFail")).toMatch(/It sank/);
      expect(await h.main.mutate('launchEach(names: ["Gull", "Tern", "Loon"])')).toEqual(["Tern CONFLICT"]);
      expect(await h.sql("SELECT name FROM ship WHERE id > 2 ORDER BY id")).toEqual([
        "Gull II",
        "Gull",
        "Loon II",
        "Loon",
      ]);
    });

    test("no query, GET or function runs one", async () => {
      const { url, graphql, block } = h.main;
      expect((await graphql('{ launch(name: "Auk") }')).errors[0].message).toMatch(
        /Cannot query field "launch"/,
      );
      const get = await fetch(
        `${url}/graphql?query=${encodeURIComponent('mutation { launch(name: "Auk") }')}`,
      );
      expect(get.status).toBe(405);
      for (const query of [
        'declare function local:f() { w:launch("Auk") }; local:f()',
        'declare xqse function local:f() { w:launch("Auk"); return value 1; }; local:f()',
        'declare variable $n := w:launch("Auk"); $n',
        'for $name in ("Auk", "Gull") return w:launch($name)',
      ])
        expect(await block(query), query).toMatch(/procedure/);
      expect(await h.sql(SHIPS)).toEqual(AS_LOADED);
    });

    test("updates can be turned off, for callers in XQSE too", async () => {
      const off = await h.open({ "ld:db/ship.ds": { updates: false } });
      expect(Object.keys(off.schema.getMutationType()!.getFields())).not.toContain("createShip");
      const refusal = "FORBIDDEN: Updates of ld:db/ship.ds are turned off.";
      expect(await off.soap("createShip", "<p><s:ship><name>Auk</name></s:ship></p>")).toBe(refusal);
      expect(await off.mutate('launch(name: "Auk")')).toContain(refusal);
      expect(await h.sql(SHIPS)).toEqual(AS_LOADED);
    });
  });
});
