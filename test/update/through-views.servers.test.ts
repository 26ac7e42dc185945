import { beforeAll, describe, expect, test } from "vitest";
import { secured } from "../access/rules-support.js";
import { onBothServers, type Client } from "./harbour.js";
import { changeWhole, CONDITIONS, graph, LOOK_UPS, THROUGH } from "./through-views.js";

const OVERRIDES = {
  "numbered.mjs": `export default async (write) => {
  const [count] = (await write.xquery('declare namespace p = "ld:db/port"; fn:count(p:port())')).toValues();
  write.records.forEach(({ after }, index) => (after.Code = "P" + (count + index + 1)));
  return write.proceed();
};`,
  "tidy.mjs": `export default (write) => {
  for (const record of write.records) {
    const { after } = record;
    record.after = { ...after, "@flag": null, Record: { Version: 7 }, Licence: { "@grade": "Z" },
      Visit: after.Visit.map((visit) => ({ ...visit, Berth: visit.Berth + "!" })) };
    if (after.Name === "Odd") record.after.Nme = "X";
  }
  return write.proceed();
};`,
};

await onBothServers(
  (h) => {
    const names = () => h.sql("SELECT name FROM ship ORDER BY id");
    const berths = () => h.sql("SELECT berth FROM visit ORDER BY id");
    const towns = () => h.sql("SELECT town FROM port ORDER BY code");

    describe.each(h.server === "postgres" ? [true, false] : [true])("with pushdown %s", (pushdown) => {
      let client: Client;
      beforeAll(async () => {
        client = pushdown ? h.main : await h.openWith({ config: h.config(), pushdown });
      });
      const update = (name: string, ...changes: string[]) =>
        client.mutate(`update${name}(changes: [${changes.map((each) => `{${each}}`).join()}])`);

      test("a hidden row is neither changed nor deleted, whatever the condition", async () => {
        await h.sql("DELETE FROM visit WHERE ship_id = 2");
        for (const name of Object.keys(CONDITIONS)) {
          const hidden = /^CONFLICT: \w+ with id "2"/i;
          expect.soft(await update(name, 'key: {id: 2}, set: {name: "Auk"}'), name).toMatch(hidden);
          expect.soft(await client.mutate(`delete${name}(changes: [{key: {id: 2}}])`), name).toMatch(hidden);
          const whole = `<t:${name}><Id>2</Id><Name>Skua</Name></t:${name}>`;
          expect
            .soft(
              await client.block(`declare namespace t = "ld:views/${name}"; { t:delete${name}(${whole}); }`),
              name,
            )
            .toMatch(hidden);
          expect.soft(await update(name, `key: {id: 1}, set: {name: "T${name}"}`), name).toBe(1);
          expect.soft(await names(), name).toEqual([`T${name}`, "Skua"]);
        }
      });

      test("a row may leave the view, and a new one must be in it", async () => {
        expect(await client.mutate('createLettered(input: [{name: "Teal"}, {name: "Auk"}]) { id }')).toMatch(
          /^BAD_USER_INPUT: The new Lettered does not meet the conditions/,
        );
        expect(await client.mutate('createLettered(input: [{name: "Teal"}]) { id }')).toHaveLength(1);
        expect(await update("Lettered", 'key: {id: 1}, set: {name: "Gull"}')).toBe(1);
        expect(await names()).toEqual(["Gull", "Skua", "Teal"]);
      });

      test("a nested list's conditions hold too", async () => {
        const set = (content: string) => update("Northern", `key: {id: 1}, set: {${content}}`);
        expect(await set('call: {update: [{key: {no: 2}, set: {berth: "X"}}]}')).toMatch(/^CONFLICT/);
        expect(await set("call: {delete: [{key: {no: 2}}]}")).toMatch(/^CONFLICT/);
        expect(await set('call: {create: [{berth: "South"}]}')).toMatch(/^BAD_USER_INPUT/);
        expect(await set('call: {update: [{key: {no: 1}, set: {berth: "A"}}], create: [{berth: "B"}]}')).toBe(
          1,
        );
        expect(await set('last: {berth: "West"}')).toBe(1);
        expect(await set('last: {berth: "Yard"}')).toBe(1);
        expect(await berths()).toEqual(["A", "South", "East", "B", "Yard"]);
      });

      test("a deletion takes along only the children that are shown", async () => {
        await h.sql(`INSERT INTO ship (id, name, version) VALUES (3, 'Auk', 1), (4, 'Gull', 0);
          INSERT INTO note VALUES (3, 'Old'), (4, 'New'); INSERT INTO visit VALUES (4, 4, 'OSL'), (5, 2, 'OSL')`);
        expect(
          await update("Remarked", 'key: {id: 3}, set: {note: {delete: [{expect: {words: "Old"}}]}}'),
        ).toMatch(/^CONFLICT/);
        // Skua's visit to the east berth is hidden, and still refers to the ship.
        expect(await client.mutate("deleteRemarked(changes: [{key: {id: 2}}])")).toMatch(/^CONFLICT/);
        expect(await client.mutate("deleteRemarked(changes: [{key: {id: 3}}, {key: {id: 4}}])")).toBe(2);
        expect(await h.sql("SELECT words FROM note WHERE ship_id > 2")).toEqual(["Old"]);
        expect(await berths()).toEqual(["North", "South", "East", "OSL"]);
      });

      test("a record is found by its declared key, where no table's key is shown", async () => {
        const calls =
          'call: {update: [{expect: {berth: "North"}, set: {berth: "N"}}], create: [{berth: "New"}]}';
        expect(await update("Named", `key: {name: "Tern"}, set: {name: "Auk", flag: "NO", ${calls}}`)).toBe(
          1,
        );
        expect(await update("Named", 'key: {name: "Tern"}, set: {flag: "IS"}')).toMatch(
          /^CONFLICT: Named with name "Tern"/,
        );
        expect(await update("Named", 'key: {name: "Auk"}, expect: {flag: "IS"}, set: {flag: "LV"}')).toMatch(
          /^CONFLICT: Named with name "Auk" has/,
        );
        expect(await update("Shouted", 'key: {name: "AUK"}, set: {version: 4}')).toBe(1);
        expect(await client.block(changeWhole("Named", 'Name eq "Auk"', "Call[2]/Berth", "S"))).toBe("");
        expect(await client.mutate('deleteNamed(changes: [{key: {name: "Skua"}}])')).toBe(1);
        expect(await client.mutate('createNamed(input: [{name: "Gull"}]) { name }')).toEqual([
          { name: "Gull" },
        ]);
        expect(await h.sql("SELECT name, flag, version FROM ship ORDER BY id")).toEqual([
          "Auk NO 4",
          "Gull - 0",
        ]);
        expect(await berths()).toEqual(["N", "S", "New"]);
      });

      test.each(Object.keys(LOOK_UPS))("a looked-up row is written: %s", async (name) => {
        const set = (id: number, content: string) => `key: {id: ${id}}, ${content}`;
        expect(await update(name, set(1, 'set: {ship: "Auk", flag: "NO", town: "Moss"}'))).toBe(1);
        expect(await update(name, set(1, 'set: {town: "Bergen"}, expect: {town: "Oslo"}'))).toMatch(
          /^CONFLICT/,
        );
        expect(await update(name, set(1, 'set: {town: "Bergen"}, expect: {shipId: 2}'))).toMatch(/^CONFLICT/);
        expect(await update(name, set(1, 'set: {shipId: 2, town: "Bergen"}'))).toMatch(
          /^BAD_USER_INPUT.*chooses its row/,
        );
        expect(await update(name, set(3, 'set: {town: "Bergen"}'))).toMatch(
          /^CONFLICT|leads to no row of port/,
        );
        expect(
          await client.mutate(`delete${name}(changes: [{${set(2, 'expect: {town: "Oslo"}')}}])`),
        ).toMatch(/^CONFLICT.* changed or deleted/);
        expect(await towns()).toEqual(["Moss", "Riga"]);
        expect(await client.block(changeWhole(name, "Id eq 2", "Town", "Bodø"))).toBe("");
        expect(await h.sql("SELECT name, flag, town FROM ship JOIN port ON code = port_code")).toEqual([
          "Auk NO Bodø",
        ]);
      });

      test("a document's records are written as a list", async () => {
        const ships = (content: string) => update("Fleet", `set: {ship: {${content}}}`);
        expect(await ships('update: [{key: {id: 2}, set: {name: "Gull"}}]')).toMatch(/^CONFLICT/);
        expect(
          await ships(
            'update: [{key: {id: 1}, set: {name: "Gull"}}], create: [{id: 5, name: "Auk", call: [{berth: "A"}]}]',
          ),
        ).toBe(1);
        expect(await client.block(changeWhole("Fleet", "Ship", "Ship[Id=5]/Name", "Teal"))).toBe("");
        expect(await names()).toEqual(["Gull", "Skua", "Teal"]);
        expect(
          await client.mutate(
            'createFleet(input: [{ship: [{id: 6, name: "A"}, {id: 7, name: "B"}]}]) { id }',
          ),
        ).toEqual([{ id: 6 }, { id: 7 }]);
        expect(await client.mutate("deleteFleet(changes: [{}])")).toMatch(
          /^BAD_USER_INPUT.*no row of its own/,
        );
        expect(await ships("delete: [{key: {id: 5}}]")).toBe(1);
        const document = '<t:Fleet xmlns:t="ld:views/Fleet"><Ship><Id>6</Id><Name>A</Name></Ship></t:Fleet>';
        expect(await client.soap("deleteFleet", `<p>${document}</p>`, "Through")).toEqual([]);
        expect(await names()).toEqual(["Gull", "Skua", "B"]);
        expect(await berths()).toEqual(["North", "South", "East"]);
      });
    });

    test("a key that matches several rows writes none", async () => {
      const client = await h.open({ "ld:db/visit.ds": { key: ["ship_id"] } });
      const set = (id: number) =>
        client.mutate(`updateVisit(changes: [{key: {shipId: ${id}}, set: {berth: "X"}}])`);
      expect(await set(1)).toMatch(/^CONFLICT: visit with shipId "1" matches 2 records, not one/);
      expect(await client.mutate("deleteVisit(changes: [{key: {shipId: 1}}])")).toMatch(/matches 2 records/);
      expect(await set(2)).toBe(1);
      expect(await berths()).toEqual(["North", "South", "X"]);
    });

    test("a record without a key is found by all its old values, computed ones too", async () => {
      const remove = (code: string) =>
        h.main.block(`declare namespace t = "ld:views/Coded";
          { t:deleteCoded(<t:Coded><Code>${code}</Code><Berth>East</Berth></t:Coded>); }`);
      expect(await remove("V9")).toMatch(/^CONFLICT/);
      expect(await h.main.mutate("deleteCoded(changes: [{}])")).toMatch(
        /^BAD_USER_INPUT.*named by its old values/,
      );
      expect(await remove("V3")).toBe("");
      expect(await berths()).toEqual(["North", "South"]);
    });

    test("a row that another transaction is hiding is not written", async () => {
      const sleep = h.server === "mysql" ? "SLEEP(0.3)" : "pg_sleep(0.3)";
      const hiding = h.sql(`BEGIN; UPDATE ship SET tons = 0.5 WHERE id = 1; SELECT ${sleep}; COMMIT`);
      const isHiding = () =>
        h.sql("SELECT id FROM ship WHERE tons > 1 FOR UPDATE SKIP LOCKED").then((rows) => rows.length === 0);
      await expect.poll(isHiding, { interval: 5 }).toBe(true);
      expect(await h.main.mutate('updateRanged(changes: [{key: {id: 1}, set: {name: "Auk"}}])')).toMatch(
        /^CONFLICT/,
      );
      await hiding;
      expect(await names()).toEqual(["Tern", "Skua"]);
    });

    test("one row through two records takes equal changes, and refuses different ones", async () => {
      const both = (first: string, second: string) =>
        h.main.mutate(`updateByJoin(changes: [{key: {id: 1}, ${first}}, {key: {id: 2}, ${second}}])`);
      const rename = (name: string, old: string) => `set: {ship: "${name}"}, expect: {ship: "${old}"}`;
      expect(await both(rename("Auk", "Tern"), rename("Gull", "Tern"))).toMatch(
        /^BAD_USER_INPUT: ByJoin with id "1" and ByJoin with id "2" give different values to ship in one row/,
      );
      expect(await both(rename("Auk", "Tern"), rename("Auk", "Teal"))).toMatch(
        /^CONFLICT: ByJoin with id "2"/,
      );
      expect(await both(rename("Auk", "Teal"), rename("Auk", "Teal"))).toMatch(/^CONFLICT/);
      expect(await both(rename("Auk", "Tern"), rename("Auk", "Tern"))).toBe(2);
      expect(await both(rename("Gull", "Auk"), 'set: {flag: "NO"}, expect: {ship: "Auk"}')).toBe(2);
      expect(await h.sql("SELECT name, flag FROM ship WHERE id = 1")).toEqual(["Gull NO"]);
    });

    test.each([["projected"], ["updated"], [["Ship"]]])(
      "data graphs under the policy %s",
      async (locking) => {
        const services = Object.fromEntries(
          ["ByLet", "Ranged", "Named"].map((name) => [
            `ld:views/${name}.ds`,
            { locking: typeof locking === "string" || name === "ByLet" ? locking : ["Name"] },
          ]),
        );
        const client = locking === "projected" ? h.main : await h.open(services);
        const renamed = (id: number, old: string) =>
          graph(
            "ByLet",
            `<Ship>${old}</Ship>`,
            `<Id>${id}</Id><ShipId>1</ShipId><Ship>Auk</Ship><Town>Oslo</Town>`,
          );
        const send = (name: string, content: string) =>
          client.soap(`update${name}`, `<p>${content}</p>`, "Through");
        expect(await send("ByLet", renamed(1, "Teal"))).toMatch(/^CONFLICT/);
        expect(await send("ByLet", renamed(3, "Skua"))).toMatch(/^CONFLICT/);
        expect(await send("ByLet", renamed(1, "Tern") + renamed(2, "Tern"))).toEqual([]);
        expect(
          await send("Ranged", graph("Ranged", "<Name>Skua</Name>", "<Id>2</Id><Name>Gull</Name>")),
        ).toMatch(/^CONFLICT/);
        expect(
          await send("Named", graph("Named", "<Flag>LV</Flag>", "<Name>Skua</Name><Flag>IS</Flag>")),
        ).toEqual([]);
        expect(await h.sql("SELECT name, flag FROM ship ORDER BY id")).toEqual(["Auk -", "Skua IS"]);
      },
    );

    test("access rules hold for rows that are found, and no error quotes a hidden key", async () => {
      const access = [
        { service: "ld:db/ship.ds", rows: { flag: { values: ["LV"] } }, except: ["all"] },
        { service: "ld:db/ship.ds", element: "id", roles: ["keys"] },
      ];
      const gateway = await secured(h.directory, { ...h.config(), access });
      const mutate = async (roles: string[], field: string) =>
        (await gateway.as({ roles })).field(field, "mutation");
      try {
        expect(
          await mutate(["keys"], 'updateNamed(changes: [{key: {name: "Tern"}, set: {flag: "LV"}}])'),
        ).toBe("CONFLICT");
        expect(await mutate(["keys"], 'updateByLet(changes: [{key: {id: 1}, set: {ship: "Auk"}}])')).toBe(
          "BAD_USER_INPUT",
        );
        expect(await mutate(["keys"], 'updateByLet(changes: [{key: {id: 3}, set: {flag: "NO"}}])')).toBe(
          "FORBIDDEN",
        );
        expect(await mutate(["keys"], 'updateByLet(changes: [{key: {id: 3}, set: {ship: "Auk"}}])')).toBe(1);
        const stale =
          'mutation { updateNamed(changes: [{key: {name: "Auk"}, expect: {flag: "NO"}, set: {name: "Gull"}}]) }';
        const { errors } = await (await gateway.as({ roles: [] })).graphql(stale);
        expect(errors[0].message).toMatch(/^Named with name "Auk" has been changed/);
        expect(await names()).toEqual(["Tern", "Auk"]);
      } finally {
        await gateway.close();
      }
    });

    test("an update map fills the columns that the view hides", async () => {
      const map = {
        "ship/version": "3",
        "ship/tons": "fn:string-length($Named/Name)",
        "visit/id": 'xs:int("40")',
      };
      const client = await h.open({ "ld:views/Named.ds": { updates: { map } } });
      expect(
        await client.mutate('createNamed(input: [{name: "Auk", call: [{berth: "A"}]}]) { name }'),
      ).toHaveLength(1);
      expect(await client.block(changeWhole("Named", 'Name eq "Tern"', "Name", "Petrel"))).toBe("");
      expect(await h.sql("SELECT name, tons, version FROM ship ORDER BY id")).toEqual([
        "Petrel 6.00 0",
        "Skua - 0",
        "Auk 3.00 3",
      ]);
      expect(await h.sql("SELECT id FROM visit WHERE berth = 'A'")).toEqual(["40"]);
      const unquoted = h.open({ "ld:views/Named.ds": { updates: { map: { "ship/flag": "NO" } } } });
      await expect(unquoted.then(() => "opened")).rejects.toThrow(/names no field.*quotes/);
    });

    test("an override changes the records before it proceeds", async () => {
      const client = await h.open({
        "ld:views/Harbour.ds": { updates: { override: "numbered.mjs" } },
        "ld:views/Vessel.ds": { updates: { override: "tidy.mjs" } },
      });
      expect(await client.mutate('createHarbour(input: [{town: "Moss"}, {town: "Visby"}]) { code }')).toEqual(
        [{ code: "P3" }, { code: "P4" }],
      );
      expect(await towns()).toEqual(["Oslo", "Moss", "Visby", "Riga"]);

      await h.sql("UPDATE ship SET flag = 'NO'");
      const visit = 'visit: {update: [{key: {no: 1}, set: {berth: "Quay"}}]}';
      expect(await client.mutate(`updateVessel(changes: [{key: {id: 1}, set: {${visit}}}])`)).toBe(1);
      expect(
        await h.sql("SELECT flag, version, serial, grade FROM ship JOIN licence ON ship_id = id"),
      ).toEqual(["- 7 L-1 Z"]);
      expect(await berths()).toEqual(["Quay!", "South", "East"]);
      expect(await client.mutate('updateVessel(changes: [{key: {id: 1}, set: {name: "Odd"}}])')).toMatch(
        /no member "Nme"/,
      );
    });

    test("a Java update class without an override warns, and in edition 2 refuses writes", async () => {
      const rename = (view: string, name: string) =>
        `update${view}(changes: [{key: {id: 1}, set: {name: "${name}"}}])`;
      const warnings = ({ dataspace }: Client) =>
        dataspace.engine.facts.diagnostics.filter(({ code }) => code === "MISSING_UPDATE_CLASS");
      expect(warnings(h.main)).toMatchObject([{ severity: "warning", file: "views/Guarded.ds", line: 2 }]);
      expect(await h.main.mutate(rename("Guarded", "Auk"))).toBe(1);

      const strict = await h.openWith({ config: { ...h.config(), edition: 2 } });
      const refusal = /^FORBIDDEN: Updates of ld:views\/Guarded.ds went through org.example.ShipRules/;
      expect(await strict.mutate(rename("Guarded", "Gull"))).toMatch(refusal);
      expect(await strict.mutate(rename("Above", "Gull"))).toMatch(refusal);
      expect(await strict.block(changeWhole("Guarded", "Id eq 1", "Name", "Gull"))).toMatch(refusal);
      const content = graph("Guarded", "<Name>Auk</Name>", "<Id>1</Id><Name>Gull</Name>");
      expect(await strict.soap("updateGuarded", `<p>${content}</p>`, "Through")).toMatch(refusal);
      expect(await strict.mutate('updateAbove(changes: [{key: {id: 1}, set: {berth: "X"}}])')).toBe(1);
      expect(await names()).toEqual(["Auk", "Skua"]);

      const services = { "ld:views/Guarded.ds": { updates: { override: "proceed.mjs" } } };
      const replaced = await h.openWith({ config: { ...h.config(services), edition: 2 } });
      expect(warnings(replaced)).toEqual([]);
      expect(await replaced.mutate(rename("Guarded", "Gull"))).toBe(1);
    });
  },
  { ...THROUGH, ...OVERRIDES, "proceed.mjs": "export default (write) => write.proceed();" },
);
