import { describe, expect, test } from "vitest";
import { onBothServers } from "./harbour.js";

const VESSEL = "ld:views/Vessel.ds";
const OVERRIDE = `import type { Write } from "dataspace-gateway";
export default async function audited(write: Write): Promise<void> {
  await write.proceed();
  for (const { after } of write.records) {
    const { Name } = (after ?? {}) as { Name?: string };
    const note = \`<n:note xmlns:n="ld:db/note"><ship_id>0</ship_id><words>\${write.operation} \${Name}</words></n:note>\`;
    await write.call("ld:db/note", "createNote", [note]);
    if (Name === "Dodo") throw Object.assign(new Error("No dodos."), { code: "BAD_USER_INPUT" });
  }
}`;

await onBothServers(
  (h) => {
    const setTern = (set: string, client = h.main) =>
      client.mutate(`updateVessel(changes: [{key: {id: 1}, set: {${set}}}])`);

    describe("a nested record", () => {
      test("is created, with identity and sequence keys reaching its children", async () => {
        const keys = await h.main.mutate(`createVessel(input: [
          {name: "Auk", flag: "IS", record: {version: 3}, home: {code: "RIX"}, licence: {value: "L-9", grade: "B"}, note: [{words: "New"}],
           visit: [{berth: "A", cargo: [{line: 1, goods: "Ice", bound: "OSL"}]}, {no: -1, berth: "B", cargo: [{line: 1, goods: "Cod", bound: "RIX"}]}]},
          {name: "Gull", visit: [{berth: "C", cargo: [{line: 1, goods: "Oil", bound: "OSL"}]}]}]) { id }`);
        expect(keys).toEqual([{ id: 100 }, { id: 101 }]);
        expect(
          await h.sql(`SELECT s.id, name, v.id, berth, goods FROM ship s JOIN visit v ON ship_id = s.id
          JOIN cargo ON visit_id = v.id WHERE s.id > 2 ORDER BY berth`),
        ).toEqual(["100 Auk 500 A Ice", "100 Auk 501 B Cod", "101 Gull 502 C Oil"]);
        expect(
          await h.sql(`SELECT flag, version, port_code, serial, grade, words FROM ship JOIN licence l ON l.ship_id = id
          JOIN note n ON n.ship_id = id WHERE id = 100`),
        ).toEqual(["IS 3 RIX L-9 B New"]);
        expect(await h.sql("SELECT count(*) FROM port")).toEqual(["2"]);
      });

      test("has children added, changed and removed at once", async () => {
        expect(
          await setTern(`name: "Petrel", flag: "NO", record: {version: 1}, licence: {grade: null},
          visit: {create: [{berth: "West", cargo: [{line: 1, goods: "Ice", bound: "OSL"}]}], delete: [{key: {no: 2}}],
            update: [{key: {no: 1}, set: {cargo: {update: [{key: {line: 1}, set: {bound: "OSL"}}], delete: [{key: {line: 2}}]}}}]},
          note: {update: [{expect: {words: "Leaks"}, set: {words: "Mended"}}], delete: [{expect: {words: "Slow"}}]}`),
        ).toBe(1);
        expect(
          await h.sql(
            "SELECT berth, goods, bound FROM visit JOIN cargo ON visit_id = id WHERE ship_id = 1 ORDER BY 1",
          ),
        ).toEqual(["North Salt OSL", "West Ice OSL"]);
        expect(
          await h.sql(`SELECT name, flag, version, serial, grade, words FROM ship JOIN licence l ON l.ship_id = id
          JOIN note n ON n.ship_id = id`),
        ).toEqual(["Petrel NO 1 L-1 - Mended"]);
      });

      test("writes through look-ups, unless the link itself changes", async () => {
        expect(await setTern('home: {town: "Kristiania"}')).toBe(1);
        expect(await h.sql("SELECT town FROM port ORDER BY code")).toEqual(["Kristiania", "Riga"]);
        expect(await setTern('portCode: "RIX"')).toBe(1);
        expect(
          await h.main.mutate(
            'updateVessel(changes: [{key: {id: 1}, expect: {portCode: "RIX"}, set: {home: {town: "Rīga"}}}])',
          ),
        ).toBe(1);
        expect(await h.sql("SELECT code, town FROM port JOIN ship ON port_code = code")).toEqual([
          "RIX Rīga",
        ]);
      });

      test("refers to another shared row by its key, or to none", async () => {
        const homes = () =>
          h.sql("SELECT code, town, name FROM port LEFT JOIN ship ON port_code = code ORDER BY 1");
        expect(await setTern('home: {code: "RIX"}')).toBe(1);
        expect(await homes()).toEqual(["OSL Oslo -", "RIX Riga Tern"]);
        expect(await setTern("home: null")).toBe(1);
        expect(await homes()).toEqual(["OSL Oslo -", "RIX Riga -"]);
      });

      test("cannot reach a row that it does not refer to", async () => {
        const before = await h.everything();
        expect(await setTern('visit: {update: [{key: {no: 3}, set: {berth: "Mine"}}]}')).toMatch(
          /^CONFLICT: Vessel\/visit with no "3"/,
        );
        expect(
          await setTern(
            'visit: {update: [{key: {no: 3}, set: {cargo: {create: [{line: 1, goods: "Ice", bound: "OSL"}]}}}]}',
          ),
        ).toMatch(/^CONFLICT/);
        expect(
          await h.main.mutate(
            'updateVessel(changes: [{key: {id: 1}, expect: {home: {code: "RIX"}}, set: {home: {town: "X"}}}])',
          ),
        ).toMatch(/^CONFLICT/);
        expect(await h.everything()).toEqual(before);
      });

      test("a change beside a changed link is not dropped", async () => {
        expect(
          await h.main.mutate(
            'updateVessel(changes: [{key: {id: 1}, set: {portCode: "RIX", home: {town: "Rīga"}}}])',
          ),
        ).toMatch(/^BAD_USER_INPUT/);
        expect(
          await setTern(
            'visit: {update: [{key: {no: 1}, set: {cargo: {update: [{key: {line: 1}, set: {bound: "OSL", town: "X"}}]}}}]}',
          ),
        ).toMatch(/^BAD_USER_INPUT/);
        expect(await h.sql("SELECT town FROM port ORDER BY 1")).toEqual(["Oslo", "Riga"]);
      });

      test("a single nested element is removed by null, and made by set", async () => {
        expect(await setTern("licence: null")).toBe(1);
        expect(await setTern("licence: null")).toBe(1);
        expect(await h.sql("SELECT * FROM licence")).toEqual([]);
        expect(await setTern('licence: {value: "L-2"}')).toBe(1);
        expect(await setTern('licence: {grade: "C"}')).toBe(1);
        expect(await h.sql("SELECT * FROM licence")).toEqual(["1 L-2 C"]);
        expect(
          await h.main.mutate(
            'updateVessel(changes: [{key: {id: 1}, expect: {licence: null}, set: {flag: "NO"}}])',
          ),
        ).toMatch(/^CONFLICT/);
        expect(
          await h.main.mutate(
            'updateVessel(changes: [{key: {id: 2}, expect: {licence: null}, set: {licence: {value: "L-3"}}}])',
          ),
        ).toBe(1);
        expect(await h.sql("SELECT * FROM licence ORDER BY 1")).toEqual(["1 L-2 C", "2 L-3 -"]);
      });

      test("is deleted by key with what it owns, and no more", async () => {
        expect(await h.main.mutate("deleteVessel(changes: [{key: {id: 1}}])")).toBe(1);
        expect(await h.everything()).toEqual([
          ["2 Skua LV - 0 -"],
          ["OSL Oslo", "RIX Riga"],
          [],
          ["3 2 East"],
          [],
          [],
        ]);
      });

      test("is copied and deleted whole in XQSE", async () => {
        // The record shows the weight only as a computed field, which a create passes over.
        await h.sql("UPDATE ship SET tons = NULL");
        const before = await h.everything();
        expect(
          await h.main.block(`{ declare $tern := v:Vessel()[Id eq 1]; declare $left;
          v:deleteVessel($tern); set $left := fn:count(v:Vessel()); v:createVessel($tern); return value $left; }`),
        ).toBe("1");
        expect(await h.everything()).toEqual(before);
      });

      test("is changed by the fn-bea functions", async () => {
        expect(
          await h.main.block(`{
          declare $v := fn-bea:changed-element(v:Vessel()[Id eq 1]);
          set $v := fn-bea:replace-value($v, "@flag", "NO");
          set $v := fn-bea:replace-value($v, "Licence", "L-5");
          set $v := fn-bea:replace-value($v, "Visit[No=1]/Cargo[2]/Goods", "Pitch");
          set $v := fn-bea:delete($v, "Visit[2]");
          set $v := fn-bea:delete($v, "PortCode");
          set $v := fn-bea:insert-into($v, ".", <Visit><Berth>West</Berth></Visit>);
          v:updateVessel($v);
          return value (fn:data(fn-bea:old-value($v)/Visit/Berth), fn:data(fn-bea:current-value($v)/Visit/Berth)); }`),
        ).toBe("North South North West");
        expect(
          await h.sql(
            "SELECT berth, goods FROM visit LEFT JOIN cargo ON visit_id = id WHERE ship_id = 1 ORDER BY 1, 2",
          ),
        ).toEqual(["North Pitch", "North Salt", "West -"]);
        expect(await h.sql("SELECT flag, port_code, serial FROM ship JOIN licence ON ship_id = id")).toEqual([
          "NO - L-5",
        ]);
      });

      test.each([
        ["Title", "X", /^BAD_USER_INPUT: Vessel: Title cannot be changed: it is computed/],
        ["Known", "X", /^BAD_USER_INPUT: Vessel: Known cannot be changed: it is ambiguous/],
        ["Name", "tern", /^BAD_USER_INPUT: Vessel\/Name.*pattern/],
        ["Name", "A name of more than twenty letters", /^BAD_USER_INPUT: Vessel\/Name.*20/],
        ["Nme", "X", /^BAD_PATH: Vessel has no Nme/],
      ])("refuses %s = %s by name", async (path, value, message) => {
        expect(
          await h.main.block(
            `{ v:updateVessel(fn-bea:replace-value(fn-bea:changed-element(v:Vessel()[Id eq 1]), "${path}", "${value}")); }`,
          ),
        ).toMatch(message);
      });

      test("has no computed or ambiguous field in its input types", async () => {
        const { data } = await h.main.graphql('{ __type(name: "VesselSetInput") { inputFields { name } } }');
        expect(
          data.__type.inputFields
            .map(({ name }: { name: string }) => name)
            .sort()
            .join(" "),
        ).toBe("flag home id licence name note portCode record visit");
      });
    });

    test("a child can take the key of one that is removed", async () => {
      expect(
        await setTern(
          'visit: {update: [{key: {no: 1}, set: {cargo: {update: [{key: {line: 2}, set: {line: 1}}], delete: [{key: {line: 1}}], create: [{line: 2, goods: "Ice", bound: "OSL"}]}}}]}',
        ),
      ).toBe(1);
      expect(await h.sql("SELECT line, goods FROM cargo WHERE visit_id = 1 ORDER BY 1")).toEqual([
        "1 Tar",
        "2 Ice",
      ]);
    });

    test("tables with given keys are written in foreign-key order, whatever the order of the view", async () => {
      const input =
        '{id: 7, town: "Visby", code: "VBY", pilot: [{name: "Ek", tug: "Ursus"}], tug: [{name: "Ursus"}]}';
      expect(await h.main.mutate(`createPilotage(input: [${input}]) { id }`)).toEqual([{ id: 7 }]);
      expect(
        await h.sql("SELECT town, name FROM port JOIN station USING (code) JOIN pilot USING (code)"),
      ).toEqual(["Visby Ek"]);
      expect(await h.main.mutate('deletePilotage(changes: [{key: {code: "VBY"}}])')).toBe(1);
      expect(await h.sql("SELECT code FROM port ORDER BY 1")).toEqual(["OSL", "RIX"]);
    });

    test("a flat join writes each of its tables", async () => {
      const [{ id }] = await h.main.mutate('createLicensed(input: [{name: "Auk", serial: "L-7"}]) { id }');
      expect(
        await h.main.mutate(
          `updateLicensed(changes: [{key: {id: ${id}}, set: {name: "Gull", serial: "L-8"}}])`,
        ),
      ).toBe(1);
      expect(
        await h.sql("SELECT id, name, serial FROM ship JOIN licence ON ship_id = id WHERE id > 2"),
      ).toEqual([`${id} Gull L-8`]);
      expect(await h.main.mutate(`deleteLicensed(changes: [{key: {id: ${id}}}])`)).toBe(1);
      expect(await h.sql("SELECT id FROM ship UNION ALL SELECT ship_id FROM licence ORDER BY 1")).toEqual([
        "1",
        "1",
        "2",
      ]);
    });

    test("an update map makes a computed field writable", async () => {
      const mapped = await h.open({
        [VESSEL]: { updates: { map: { "ship/tons": "fn-bea:value(Kilos) div 1000" } } },
      });
      expect(
        await mapped.mutate(
          'updateVessel(changes: [{key: {id: 1}, set: {kilos: "2500"}, expect: {kilos: "1400"}}])',
        ),
      ).toMatch(/^CONFLICT/);
      expect(
        await mapped.mutate(
          'updateVessel(changes: [{key: {id: 1}, set: {kilos: "2500"}, expect: {kilos: "1500"}}])',
        ),
      ).toBe(1);
      expect(await mapped.mutate('createVessel(input: [{name: "Auk", kilos: "750"}]) { id }')).toHaveLength(
        1,
      );
      expect(await h.sql("SELECT tons FROM ship ORDER BY id")).toEqual(["2.50", "-", "0.75"]);
      expect(await setTern('kilos: "1"', mapped)).toMatch(/^BAD_USER_INPUT: Vessel\/kilos/);
      expect(await setTern("kilos: null", mapped)).toBe(1);
      expect(await h.sql("SELECT tons FROM ship WHERE id = 1")).toEqual(["-"]);
      await expect(
        h.open({ [VESSEL]: { updates: { map: { "ship/ton": "Kilos" } } } }).then(() => "opened"),
      ).rejects.toThrow(/no column ship\/ton\. Did you mean "ship\/tons"/);
    });

    test("an override runs in the same transaction", async () => {
      const audited = await h.open({ [VESSEL]: { updates: { override: "audit.ts" } } });
      expect(await setTern('name: "Petrel"', audited)).toBe(1);
      expect(await setTern('name: "Dodo"', audited)).toBe("BAD_USER_INPUT: No dodos.");
      const keys = await audited.mutate('createVessel(input: [{name: "Auk"}]) { id }');
      expect(await h.sql("SELECT id, name FROM ship ORDER BY 1")).toEqual([
        "1 Petrel",
        "2 Skua",
        `${keys[0].id} Auk`,
      ]);
      expect(await h.sql("SELECT words FROM note WHERE ship_id = 0 ORDER BY 1")).toEqual([
        "create Auk",
        "update Petrel",
      ]);
      expect(await setTern("visit: {delete: [{key: {no: 2}}]}", audited)).toBe(1);
      expect(await h.sql("SELECT id FROM visit ORDER BY 1")).toEqual(["1", "3"]);
    });

    describe("across sources", () => {
      const both = (amount: number) =>
        `updateAccount(changes: [{key: {id: 1}, set: {name: "Petrel", fee: {create: [{no: 2, amount: ${amount}}]}}}])`;
      const state = async () => [
        ...(await h.sql("SELECT name FROM ship ORDER BY id")),
        ...(await h.billing("SELECT amount FROM fee ORDER BY id")),
      ];

      test("a write is refused, unless it changes only one", async () => {
        for (const field of [both(5), "launchAndBill", "deleteAccount(changes: [{key: {id: 2}}])"])
          expect(await h.main.mutate(field)).toMatch(/^BAD_USER_INPUT: .*spans the sources .*acrossSources/);
        expect(
          await h.main.mutate(
            "updateAccount(changes: [{key: {id: 1}, set: {fee: {update: [{key: {no: 1}, set: {amount: 11}}]}}}])",
          ),
        ).toBe(1);
        expect(await state()).toEqual(["Tern", "Skua", "11"]);
      });

      test("with the opt-in, nothing commits until every statement has succeeded", async () => {
        const spanning = await h.open({ "ld:views/Account.ds": { updates: { acrossSources: true } } });
        expect(await spanning.mutate(both(-5))).toMatch(/^BAD_USER_INPUT: .*field amount/);
        expect(await state()).toEqual(["Tern", "Skua", "10"]);
        expect(await spanning.mutate(both(5))).toBe(1);
        expect(await state()).toEqual(["Petrel", "Skua", "10", "5"]);
      });
    });
  },
  { "audit.ts": OVERRIDE },
);
