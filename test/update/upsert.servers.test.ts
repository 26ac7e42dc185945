import { describe, expect, test } from "vitest";
import { onBothServers } from "./harbour.js";

await onBothServers((harbour) => {
  const { sql, everything } = harbour;
  const mutate = (field: string) => harbour.main.mutate(field);

  test("more records take no more statements", async () => {
    const statements = async (count: number) => {
      const each = (text: (name: string) => string) =>
        Array.from({ length: count }, (_, index) => text(`S${count}-${index}`)).join();
      const { errors, statements } = await harbour.main.explain(`mutation {
        createShip(input: [${each((name) => `{ name: "${name}", getVisit: [{ berth: "A", getCargo: [{ line: 1, goods: "Hay", bound: "OSL" }] }] }`)}]) { id }
        upsertShip(on: [name], input: [${each((name) => `{ name: "${name}", flag: "NO" }, { name: "${name} II" }`)}]) { records { id } }
        upsertVessel(on: [name], input: [${each((name) => `{ name: "${name}", visit: [{ berth: "B" }] }`)}]) { count }
      }`);
      expect(errors).toBeUndefined();
      return statements.length;
    };
    await statements(2);
    expect(await statements(40)).toBe(await statements(4));
  });

  describe("upsert", () => {
    test("updates what exists and creates the rest, and gives the records in the order of the input", async () => {
      expect(
        await mutate(`upsertShip(input: [{ name: "Auk" }, { id: 2, flag: null, tons: "3" }, { id: 7, name: "Gull" }, { id: 1 }])
          { count records { name flag tons } }`),
      ).toEqual({
        count: 4,
        records: [
          { name: "Auk", flag: null, tons: null },
          { name: "Skua", flag: null, tons: "3" },
          { name: "Gull", flag: null, tons: null },
          { name: "Tern", flag: null, tons: "1.5" },
        ],
      });
      await mutate(
        'upsertCargo(input: [{ visitId: 1, line: 2, goods: "Oil" }, { visitId: 2, line: 2, goods: "Hay", bound: "OSL" }]) { count }',
      );
      expect(await sql("SELECT * FROM cargo ORDER BY 1, 2")).toEqual([
        "1 1 Salt RIX",
        "1 2 Oil OSL",
        "2 1 Rope RIX",
        "2 2 Hay OSL",
      ]);
      expect(await mutate("upsertShip(input: []) { count records { id } }")).toEqual({
        count: 0,
        records: [],
      });
    });

    test("goes by another unique key, where a placeholder leaves the key alone", async () => {
      expect(
        await mutate(
          'upsertShip(on: [name], input: [{ id: 0, name: "Skua", flag: "NO" }, { id: 0, name: "Auk" }]) { records { name } }',
        ),
      ).toEqual({ records: [{ name: "Skua" }, { name: "Auk" }] });
      expect(
        await mutate('upsertVessel(on: [name], input: [{ name: "Tern", flag: "SE" }]) { records { id } }'),
      ).toEqual({ records: [{ id: 1 }] });
      expect(
        await sql("SELECT id, name, flag FROM ship WHERE id < 100 AND name <> 'Auk' ORDER BY id"),
      ).toEqual(["1 Tern SE", "2 Skua NO"]);
    });

    test("a view's nested records are upserted by their own keys", async () => {
      expect(
        await mutate(`upsertVessel(input: [
          { id: 1, visit: [{ no: 1, cargo: [{ line: 2, goods: "Oil" }, { line: 3, goods: "Hay", bound: "OSL" }] }, { berth: "West" }] },
          { id: 2, licence: { value: "L-2" } }, { name: "Auk", visit: [{ berth: "Pier" }] }
        ]) { records { licence { value } visit { berth cargo { goods } } } }`),
      ).toEqual({
        records: [
          {
            licence: { value: "L-1" },
            visit: [
              { berth: "North", cargo: [{ goods: "Salt" }, { goods: "Oil" }, { goods: "Hay" }] },
              { berth: "South", cargo: [{ goods: "Rope" }] },
              { berth: "West", cargo: [] },
            ],
          },
          { licence: { value: "L-2" }, visit: [{ berth: "East", cargo: [] }] },
          { licence: null, visit: [{ berth: "Pier", cargo: [] }] },
        ],
      });
    });

    test("a version that the locking policy names must be the stored one", async () => {
      const upsert = (rest: string) =>
        mutate(`upsertSelected(input: [{ id: 1, name: "Auk" ${rest} }]) { count }`);
      expect(await upsert("")).toMatch(/^BAD_USER_INPUT.*needs the old value of version/);
      expect(await upsert("version: 5")).toMatch(/^CONFLICT/);
      expect(await upsert("version: 0")).toEqual({ count: 1 });
    });

    test("what is refused writes nothing", async () => {
      const before = await everything();
      for (const [field, message] of [
        [
          'upsertShip(on: [flag], input: [{ flag: "LV" }])',
          /\(on\): \[flag\] is not a unique key of Ship. Use \[id\] or \[name\]/,
        ],
        ["upsertShip(on: [], input: [])", /not a unique key/],
        [
          'upsertShip(input: [{ id: 9, name: "A" }, { id: 9, name: "B" }])',
          /\[1\]: It has the same id as upsertShip\(input\)\[0\]/,
        ],
        [
          'upsertShip(input: [{ id: 1, flag: "NO" }, { id: 9, name: "Skua" }])',
          /^CONFLICT.*name: Another record has the same value/,
        ],
        ['upsertShip(input: [{ id: 1, flag: "NO" }, { id: 9 }])', /^BAD_USER_INPUT/],
        ['upsertShip(input: [{ id: 1, getVisit: [{ berth: "West" }] }])', /getVisit: Only a create can nest/],
        ['upsertVessel(input: [{ id: 1, note: [{ words: "Rusty" }] }])', /have no key/],
      ] as const)
        expect(await mutate(`${field} { count }`)).toMatch(message);
      expect(await everything()).toEqual(before);
    });

    test("20 clients that upsert the same new and existing rows lose nothing and get no error", async () => {
      const client = async (number: number) => {
        const results = [];
        for (let round = 0; round < 2; round++) {
          // Each writes one of three fields, which the others must keep.
          const own = ['flag: "NO"', 'tons: "9"', "version: 4"][number % 3];
          const names = ["Tern", `A${round}`, "Skua", `B${round}`, `C${round}`];
          const input = (number % 2 ? names : names.toReversed()).map(
            (name) => `{ name: "${name}", ${own} }`,
          );
          results.push(await mutate(`upsertShip(on: [name], input: [${input.join()}]) { count }`));
        }
        return results;
      };
      const results = await Promise.all(Array.from({ length: 20 }, (_, number) => client(number)));
      expect(results.flat()).toEqual(Array(40).fill({ count: 5 }));
      expect(await sql("SELECT flag, tons, version FROM ship")).toEqual(Array(8).fill("NO 9.00 4"));
    }, 60_000);

    test("is a part of @transaction", async () => {
      const upsert = (alias: string, town: string) =>
        `${alias}: upsertPort(input: [{ code: "BGO", town: "${town}" }]) { records { town } }`;
      const failed = await harbour.main.graphql(
        `mutation @transaction { ${upsert("a", "B")} upsertShip(input: [{ id: 9, name: "Tern" }]) { count } }`,
      );
      expect(failed.errors).toMatchObject([{ extensions: { code: "CONFLICT", rolledBack: true } }]);
      expect(await sql("SELECT town FROM port WHERE code = 'BGO'")).toEqual([]);
      expect(
        await harbour.main.graphql(`mutation @transaction { ${upsert("a", "B")} ${upsert("b", "Bergen")} }`),
      ).toEqual({
        data: { a: { records: [{ town: "B" }] }, b: { records: [{ town: "Bergen" }] } },
      });
    });
  });

  describe("nested creates", () => {
    test("parents and children, to any depth, get each other's keys", async () => {
      expect(
        await mutate(`createShip(input: [
          { name: "Auk", getPort: { code: "BGO", town: "Bergen" }, getLicence: { serial: "L-9" }, getVisit: [
            { berth: "A", getCargo: [{ line: 1, goods: "Hay", bound: "BGO" }, { line: 2, goods: "Oil", getPort: { code: "TLL", town: "Tallinn" } }] },
            { berth: "B", getCargo: [] }] },
          { name: "Gull", getPort: null }, { name: "Eider", getVisit: [{ berth: "C" }] }
        ]) { record { name } }`),
      ).toEqual(["Auk", "Gull", "Eider"].map((name) => ({ record: { name } })));
      expect(
        await sql(`SELECT name, port_code, serial, berth, goods, bound FROM ship s LEFT JOIN licence l ON l.ship_id = s.id
          LEFT JOIN visit v ON v.ship_id = s.id LEFT JOIN cargo ON visit_id = v.id WHERE s.id > 2 ORDER BY name, berth, line`),
      ).toEqual([
        "Auk BGO L-9 A Hay BGO",
        "Auk BGO L-9 A Oil TLL",
        "Auk BGO L-9 B - -",
        "Eider - - C - -",
        "Gull - - - - -",
      ]);
    });

    test("where both sides have the same key, the one that is referred to comes first", async () => {
      expect(
        await mutate(
          'createLicence(input: [{ serial: "L-9", getShip: { name: "Auk" } }]) { record { getShip { name } } }',
        ),
      ).toEqual([{ record: { getShip: { name: "Auk" } } }]);
      await mutate('createStation(input: [{ id: 1, getPort: { code: "BGO", town: "Bergen" } }]) { code }');
      await mutate('createPort(input: [{ code: "TLL", town: "Tallinn", getStation: { id: 2 } }]) { code }');
      expect(await sql("SELECT code, id FROM station ORDER BY id")).toEqual(["BGO 1", "TLL 2"]);
    });

    test("a failure at any depth writes nothing", async () => {
      const before = await everything();
      for (const [nested, message] of [
        [
          'getVisit: [{ berth: "A", getCargo: [{ line: 1, goods: "Hay", bound: "XXX" }] }]',
          /^BAD_USER_INPUT.*does not exist/,
        ],
        [
          'getVisit: [{ berth: "A" }, { berth: "B", shipId: 1 }]',
          /\[0\].getVisit\[1\].shipId: getVisit gives this field another value/,
        ],
        [
          'portCode: "OSL", getPort: { code: "BGO", town: "Bergen" }',
          /portCode: getPort gives this field another value/,
        ],
        ['getPort: { code: "OSL", town: "Oslo" }', /^CONFLICT/],
      ] as const)
        expect(await mutate(`createShip(input: [{ name: "Auk", ${nested} }]) { id }`)).toMatch(message);
      expect(await everything()).toEqual(before);
    });

    test("nothing nests under a service that takes no writes", async () => {
      const closed = await harbour.open({ "ld:db/visit.ds": { updates: false } });
      expect(await closed.mutate('createShip(input: [{ name: "Auk", getVisit: [] }]) { id }')).toMatch(
        /"getVisit" is not defined/,
      );
      expect(await closed.mutate("upsertVisit(input: []) { count }")).toMatch(
        /Cannot query field "upsertVisit"/,
      );
    });
  });
});
