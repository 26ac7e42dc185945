import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { onBothServers } from "../update/harbour.js";
import { field, pragma, schema } from "../update/views.js";
import { secured, type Client, type Secured } from "./rules-support.js";

const SHIP = "ld:db/ship.ds";

/** By the role that frees a caller from the rule. */
const RULES = {
  service: { service: SHIP },
  update: { service: SHIP, function: "updateShip" },
  deleteCargo: { service: "ld:db/cargo.ds", function: "deleteCargo" },
  tons: { service: SHIP, element: "tons" },
  name: { service: SHIP, element: "name", otherwise: "Hidden" },
  flag: { service: SHIP, rows: { flag: { claim: "flags" } } },
  ports: { service: "ld:db/port.ds", rows: { town: { values: ["Oslo"] } } },
  goods: { service: "ld:views/Vessel.ds", element: "Visit/Cargo/Goods" },
  home: { service: "ld:views/Vessel.ds", rows: { PortCode: { values: ["OSL"] } } },
  computed: { service: "ld:views/Vessel.ds", rows: { Title: { values: ["MS Tern"] } } },
  key: { service: SHIP, element: "id" },
  handWritten: { service: "ld:views/Manual.ds", element: "Name" },
  overridden: { service: "ld:db/licence.ds", element: "grade" },
};
const ACCESS = [
  ...Object.entries(RULES).map(([role, rule]) => ({
    ...rule,
    ["rows" in rule ? "except" : "roles"]: [role],
  })),
  { service: "ld:db/licence.ds", function: "deleteLicence", roles: ["authenticated"] },
  { service: "ld:db/visit.ds", roles: ["anonymous"] },
  { xquery: true, roles: ["authenticated"] },
];

const MANUAL = {
  "views/Manual.xsd": schema("Manual", field("Name")),
  "views/Manual.ds": `(::pragma xds <x:xds xmlns:x="urn:annotations.ld.bea.com" xmlns:t="ld:views/Manual" targetType="t:Manual"/>::)
import schema namespace t = "ld:views/Manual" at "ld:views/Manual.xsd";
declare namespace s = "ld:db/ship";
${pragma("create")} declare procedure t:createManual($p as element(t:Manual)*) as empty() {
  s:createShip(<s:ship><name>{ fn:data($p/Name) }</name></s:ship>);
};`,
};

const mutate = (client: Client, field: string) => client.field(field, "mutation");

/** Each gives ship `id`, which is at version 0, the version 5. */
const WAYS: Record<string, (client: Client, id: number) => Promise<unknown>> = {
  table: (client, id) => mutate(client, `updateShip(changes: [{key: {id: ${id}}, set: {version: 5}}])`),
  logical: (client, id) =>
    mutate(client, `updateVessel(changes: [{key: {id: ${id}}, set: {record: {version: 5}}}])`),
  dataGraph: (client, id) =>
    client.soap(
      "All",
      "updateUpdated",
      `<p><sdo:datagraph xmlns:u="ld:views/Updated"><changeSummary><u:Updated sdo:ref="#/sdo:datagraph/u:Updated"><Version>0</Version></u:Updated></changeSummary>
       <u:Updated><Id>${id}</Id><Name>Hidden</Name><Flag>LV</Flag><Version>5</Version></u:Updated></sdo:datagraph></p>`,
    ),
  xquery: (client, id) =>
    client.xquery(`{ s:updateShip(fn-bea:replace-value(fn-bea:changed-element(
      <s:ship><id>${id}</id><name>Skua</name><flag>LV</flag><version>0</version></s:ship>), "version", 5)); }`),
};

await onBothServers(
  (h) => {
    let gateway: Secured;
    beforeAll(async () => {
      const services = { "ld:db/licence.ds": { updates: { override: "proceed.mjs" } } };
      gateway = await secured(h.directory, { ...h.config(services), access: ACCESS });
    });
    afterAll(() => gateway.close());

    const as = (rules: (keyof typeof RULES)[], flags: unknown = "LV") =>
      gateway.as({ roles: Object.keys(RULES).filter((role) => !rules.some((rule) => rule === role)), flags });

    async function expectRefused(client: Client, cases: Record<string, string>) {
      const before = await h.everything();
      for (const [field, code] of Object.entries(cases))
        expect.soft(await mutate(client, field), field).toBe(code);
      expect(await h.everything()).toEqual(before);
    }

    describe.each(Object.entries(WAYS))("an update by %s", (_way, update) => {
      test("is held to service, procedure and row rules", async () => {
        const versions = () => h.sql("SELECT version FROM ship ORDER BY id");
        expect(await update(await as(["service"]), 2)).toBe("FORBIDDEN");
        expect(await update(await as(["update"]), 2)).toBe("FORBIDDEN");
        expect(await update(await as(["flag"], "NO"), 2)).toBe("CONFLICT");
        expect(await update(await as(["flag"], []), 2)).toBe("CONFLICT");
        expect(await versions()).toEqual(["0", "0"]);
        await update(await as(["flag", "tons", "name"]), 2);
        expect(await h.sql("SELECT name, version FROM ship ORDER BY id")).toEqual(["Tern 0", "Skua 5"]);
      });
    });

    test("a hidden field cannot be set, expected or created, whether the guess is right or not", async () => {
      const fields = [
        'updateShip(changes: [{key: {id: 1}, set: {tons: "2"}}])',
        "updateShip(changes: [{key: {id: 1}, set: {tons: null}}])",
        'updateShip(changes: [{key: {id: 1}, expect: {tons: "1.5"}, set: {version: 1}}])',
        'updateShip(changes: [{key: {id: 1}, expect: {tons: "9"}, set: {version: 1}}])',
        'deleteShip(changes: [{key: {id: 2}, expect: {name: "Skua"}}])',
        'createShip(input: [{name: "Auk"}]) { id }',
        'updateVessel(changes: [{key: {id: 1}, set: {name: "Auk"}}])',
        'updateVessel(changes: [{key: {id: 1}, expect: {name: "Tern"}, set: {flag: "NO"}}])',
        'updateVessel(changes: [{key: {id: 1}, set: {visit: {update: [{key: {no: 1}, set: {cargo: {update: [{key: {line: 1}, set: {goods: "Ice"}}]}}}]}}}])',
      ];
      await expectRefused(
        await as(["tons", "name", "goods"]),
        Object.fromEntries(fields.map((field) => [field, "FORBIDDEN"])),
      );
    });

    test("a record that was read with hidden fields can be written back, and keeps them", async () => {
      const client = await as(["tons", "name"]);
      expect(
        await client.xquery(
          '{ s:updateShip(fn-bea:replace-value(fn-bea:changed-element(s:ship()[id eq 1]), "version", 5)); }',
        ),
      ).toBe("");
      expect(await h.sql("SELECT name, tons, version FROM ship WHERE id = 1")).toEqual(["Tern 1.50 5"]);
    });

    test("an invisible row answers as an absent one does", async () => {
      const client = await as(["flag"]);
      const before = await h.everything();
      for (const field of [
        "updateShip(changes: [{key: {id: 1}, set: {version: 1}}])",
        "updateShip(changes: [{key: {id: 1}, set: {}}])",
        'updateShip(changes: [{key: {id: 1}, set: {flag: "LV"}}])',
        "deleteShip(changes: [{key: {id: 1}}])",
        "deleteVessel(changes: [{key: {id: 1}}])",
        'updateVessel(changes: [{key: {id: 1}, set: {note: {create: [{words: "Mine"}]}}}])',
        'updateVessel(changes: [{key: {id: 1}, set: {licence: {grade: "C"}}}])',
      ]) {
        const answer = async (id: number) =>
          JSON.stringify(await client.graphql(`mutation { ${field.replace("id: 1", `id: ${id}`)} }`));
        const invisible = await answer(1);
        expect.soft(invisible, field).toContain("CONFLICT");
        expect.soft(invisible, field).toBe((await answer(7)).replace('\\"7\\"', '\\"1\\"'));
      }
      expect(await h.everything()).toEqual(before);
    });

    test("a visible record gives no way to the children of an invisible one", async () => {
      await expectRefused(await as(["flag"]), {
        'updateVessel(changes: [{key: {id: 2}, set: {visit: {update: [{key: {no: 1}, set: {berth: "X"}}]}}}])':
          "CONFLICT",
        "updateVessel(changes: [{key: {id: 2}, set: {visit: {delete: [{key: {no: 1}}]}}}])": "CONFLICT",
        "updateVessel(changes: [{key: {id: 2}, set: {visit: {update: [{key: {no: 1}, set: {cargo: {delete: [{key: {line: 1}}]}}}]}}}])":
          "CONFLICT",
      });
    });

    test("new and changed values must stay allowed", async () => {
      await expectRefused(await as(["flag"], ["LV", "IS"]), {
        'updateShip(changes: [{key: {id: 2}, set: {flag: "NO"}}])': "FORBIDDEN",
        "updateVessel(changes: [{key: {id: 2}, set: {flag: null}}])": "FORBIDDEN",
        'createShip(input: [{name: "Auk", flag: "LV"}, {name: "Gull", flag: "NO"}]) { id }': "FORBIDDEN",
        'createVessel(input: [{name: "Auk"}]) { id }': "FORBIDDEN",
      });
      await expectRefused(await as(["home"]), {
        'updateVessel(changes: [{key: {id: 1}, set: {portCode: "RIX"}}])': "FORBIDDEN",
        'updateVessel(changes: [{key: {id: 1}, set: {home: {code: "RIX"}}}])': "FORBIDDEN",
        'updateVessel(changes: [{key: {id: 2}, set: {portCode: "OSL"}}])': "CONFLICT",
      });
      const client = await as(["flag"], ["LV", "IS"]);
      expect(await mutate(client, 'updateShip(changes: [{key: {id: 2}, set: {flag: "IS"}}])')).toBe(1);
      expect(await h.sql("SELECT flag FROM ship WHERE id = 2")).toEqual(["IS"]);
    });

    test("a single allowed value is filled in", async () => {
      await mutate(await as(["flag"]), 'createShip(input: [{name: "Auk"}]) { id }');
      await mutate(await as(["flag", "home"]), 'createVessel(input: [{name: "Gull"}]) { id }');
      expect(await h.sql("SELECT name, flag, port_code FROM ship WHERE id > 2 ORDER BY id")).toEqual([
        "Auk LV -",
        "Gull LV OSL",
      ]);
    });

    test("a looked-up row that the caller cannot see is neither written nor referred to", async () => {
      await h.sql("UPDATE ship SET port_code = 'RIX' WHERE id = 2");
      await expectRefused(await as(["ports"]), {
        'updateVessel(changes: [{key: {id: 2}, expect: {portCode: "RIX"}, set: {home: {town: "Oslo"}}}])':
          "CONFLICT",
        'createVessel(input: [{name: "Auk", visit: [{berth: "A", cargo: [{line: 1, goods: "Ice", bound: "RIX"}]}]}]) { id }':
          "FORBIDDEN",
      });
    });

    test("a table's procedure rule holds for the rows that a logical delete takes along", async () => {
      await expectRefused(await as(["deleteCargo"]), {
        "deleteVessel(changes: [{key: {id: 1}}])": "FORBIDDEN",
      });
    });

    test("a procedure's own writes are held to the caller's rules", async () => {
      await expectRefused(await as(["flag"]), { 'launch(name: "Auk")': "FORBIDDEN" });
    });

    test("a row rule on a computed value allows no write", async () => {
      await expectRefused(await as(["computed"]), {
        'updateVessel(changes: [{key: {id: 1}, set: {flag: "NO"}}])': "FORBIDDEN",
      });
    });

    test("a hidden key finds no record, and allows no new one, whose key would be given", async () => {
      const client = await as(["key"]);
      await expectRefused(client, {
        "updateShip(changes: [{key: {id: 1}, set: {version: 1}}])": "FORBIDDEN",
        "deleteVessel(changes: [{key: {id: 2}}])": "FORBIDDEN",
        'createShip(input: [{name: "Auk"}]) { id }': "FORBIDDEN",
        'createVessel(input: [{name: "Gull"}]) { id }': "FORBIDDEN",
      });
    });

    test("a hand-written procedure is refused where its service has a rule on records", async () => {
      const create = 'createManual(input: [{id: 9, name: "Auk"}])';
      await expectRefused(await as(["handWritten"]), { [create]: "FORBIDDEN" });
      expect(await mutate(await as([]), create)).toBe(1);
      expect(await h.sql("SELECT count(*) FROM ship WHERE name = 'Auk'")).toEqual(["1"]);
    });

    test("opening a service to anonymous callers opens neither its procedures nor its navigation", async () => {
      const client = await gateway.as();
      expect(await client.field("visitByKey(id: 3) { berth }")).toEqual({ berth: "East" });
      for (const field of [
        "visit { getCargo { line } }",
        "visit(where: {getCargo: {some: {line: {eq: 1}}}}) { id }",
      ])
        expect(await client.field(field)).toBe("UNAUTHENTICATED");
      await expectRefused(client, { "deleteVisit(changes: [{key: {id: 3}}])": "UNAUTHENTICATED" });
    });

    test("a filter in a write reaches and reveals only what the caller can read", async () => {
      const raise = (where: string) =>
        `updateShipWhere(where: ${where}, increment: {version: 1}) { count records { id tons } }`;
      const client = await as(["flag", "tons", "name"]);
      const none = { count: 0, records: [] };
      for (const where of ["{id: {eq: 1}}", '{name: {eq: "Skua"}}', "{tons: {isNull: false}}"])
        expect(await mutate(client, raise(where)), where).toEqual(none);
      expect(await mutate(await as(["tons"]), raise('{tons: {eq: "1.5"}}'))).toEqual(none);
      expect(await mutate(client, raise("{id: {gt: 0}}"))).toEqual({
        count: 1,
        records: [{ id: 2, tons: null }],
      });
      expect(await mutate(client, "deleteVesselWhere(where: {id: {gt: 0}}) { records { id name } }")).toEqual(
        {
          records: [{ id: 2, name: "Hidden" }],
        },
      );
      expect(await h.sql("SELECT id, version FROM ship")).toEqual(["1 0"]);
    });

    test("every rule on a procedure binds the mutations that are made from it", async () => {
      const where = (rest: string, id = 2) => `updateShipWhere(where: {id: {eq: ${id}}}, ${rest}) { count }`;
      const returning = "updateShipReturning(changes: [{key: {id: 2}, set: {version: 1}}]) { count }";
      await expectRefused(await as(["update"]), {
        [where("set: {version: 1}")]: "FORBIDDEN",
        [where("set: {version: 1}", 9)]: "FORBIDDEN",
        [returning]: "FORBIDDEN",
      });
      await expectRefused(await as(["tons", "flag"]), {
        [where('increment: {tons: "1"}')]: "FORBIDDEN",
        [where('set: {flag: "NO"}')]: "FORBIDDEN",
      });
      await expectRefused(await as(["deleteCargo"]), {
        "deleteVesselWhere(where: {id: {eq: 1}}) { count }": "FORBIDDEN",
      });
      await expectRefused(await as(["key"]), {
        "deleteShipWhere(where: {version: {eq: 0}}) { count }": "FORBIDDEN",
      });
      await expectRefused(await as(["overridden"]), {
        'updateLicenceWhere(where: {shipId: {eq: 1}}, set: {serial: "X"}) { count }': "FORBIDDEN",
      });
      await expectRefused(await gateway.as(), {
        "deleteVisitWhere(where: {id: {eq: 3}}) { count }": "UNAUTHENTICATED",
      });
    });

    test("a caller who may write but not read gets no records, and can use no filter", async () => {
      const access = [{ service: SHIP, function: "ship", roles: ["reader"] }];
      const blind = await secured(h.directory, { ...h.config(), access });
      onTestFinished(blind.close);
      const client = await blind.as({});
      const returning = "updateShipReturning(changes: [{key: {id: 2}, set: {version: 1}}])";
      await expectRefused(client, {
        [`${returning} { records { name } }`]: "FORBIDDEN",
        'createShip(input: [{name: "Auk"}]) { record { name } }': "FORBIDDEN",
        "updateShipWhere(where: {id: {eq: 2}}, set: {version: 1}) { count }": "FORBIDDEN",
      });
      expect(await mutate(client, `${returning} { count }`)).toEqual({ count: 1 });
    });

    test("an overridden procedure is refused unless a rule names it", async () => {
      const client = await as(["overridden"]);
      await expectRefused(client, {
        'updateLicence(changes: [{key: {shipId: 1}, set: {serial: "X"}}])': "FORBIDDEN",
      });
      expect(await mutate(client, "deleteLicence(changes: [{key: {shipId: 1}}])")).toBe(1);
      expect(await h.sql("SELECT count(*) FROM licence")).toEqual(["0"]);
    });
  },
  { ...MANUAL, "proceed.mjs": "export default (write) => write.proceed();" },
);
