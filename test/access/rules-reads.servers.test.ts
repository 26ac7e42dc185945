import { afterAll, beforeAll, beforeEach, describe, expect, test } from "vitest";
import { read } from "../soap/wire.js";
import { describeWith } from "../support/databases.js";
import { harbour } from "../update/harbour.js";
import { LAYER_FILES } from "./rules-layers.js";
import { secured, type Client, type Secured } from "./rules-support.js";

const SHIP = "ld:db/ship.ds";
const VESSEL = "ld:views/Vessel.ds";

/** By the role that frees a caller from the rule. */
const RULES = {
  service: { service: SHIP },
  function: { service: SHIP, function: "ship" },
  removed: { service: SHIP, element: "tons", otherwise: "remove" },
  replaced: { service: SHIP, element: "name", otherwise: "***" },
  claim: { service: SHIP, rows: { flag: { claim: "fleet.flags" } } },
  values: { service: SHIP, rows: { port_code: { values: ["OSL"] } } },
  maskedFlag: { service: SHIP, element: "flag", otherwise: "??" },
  key: { service: SHIP, element: "id" },
  ports: { service: "ld:db/port.ds", rows: { code: { values: ["RIX"] } } },
  towns: { service: "ld:db/port.ds", element: "town" },
  attribute: { service: VESSEL, element: "Licence/@grade", otherwise: "-" },
  nested: { service: VESSEL, element: "Visit/Cargo/Goods" },
  repeating: { service: VESSEL, element: "Note" },
  home: { service: VESSEL, rows: { "Home/Town": { values: ["Oslo"] } } },
  ownCache: { service: "ld:layers/Cached.ds", element: "Tons", otherwise: 0 },
};
type Rule = keyof typeof RULES;

const ACCESS = [
  ...Object.entries(RULES).map(([role, rule]) => ({
    ...rule,
    ["rows" in rule ? "except" : "roles"]: [role],
  })),
  { xquery: true, roles: ["authenticated"] },
];

const boundBy = (rules: Rule[], flags: unknown = ["LV", "NO"]) => ({
  roles: Object.keys(RULES).filter((role) => !rules.includes(role as Rule)),
  fleet: { flags },
});

const line = (values: unknown[]) => values.map((value) => value ?? "-").join(" ");

async function viaGraphql(client: Client, field: string, selection = "id name tons") {
  const found = await client.field(`${field} { ${selection} }`);
  if (typeof found === "string") return found;
  return (found.nodes ?? found).flatMap((ship: object | null) => (ship ? line(Object.values(ship)) : []));
}

function fromXml(xml: string) {
  if (!xml.includes("<")) return xml || [];
  const { all } = read(`<all>${xml.replace(/^<\?.*?\?>/, "")}</all>`);
  return all("//id | //Id").map((id) =>
    line([
      id,
      ...["name", "tons"].map(
        (name) => all(`//*[id = ${id} or Id = ${id}]/*[translate(name(), 'NT', 'nt') = '${name}']`)[0],
      ),
    ]),
  );
}

const filter = (field: string, operator: string, value: string) =>
  `<m:filter xmlns="urn:dataspace-gateway:filter"><filters><appliesTo>ship</appliesTo><field>ship/${field}</field>
   <operator>${operator}</operator><value>${value}</value></filters></m:filter>`;
const KEYS = [1, 2, 3, 4, 5].map((id) => `{__typename: "Ship", id: ${id}}`).join();

const WAYS: Record<string, (client: Client) => Promise<unknown>> = {
  list: (client) => viaGraphql(client, "ship"),
  connection: (client) => viaGraphql(client, "shipConnection", "nodes { id name tons }"),
  entities: (client) =>
    viaGraphql(client, `_entities(representations: [${KEYS}])`, "... on Ship { id name tons }"),
  oneLayer: (client) => viaGraphql(client, "one"),
  twoLayers: (client) => viaGraphql(client, "two"),
  evaluator: (client) => viaGraphql(client, "opaque"),
  cacheMiss: (client) => viaGraphql(client, "cached"),
  cacheHit: async (client) => fromXml(await client.soap("Layers", "getCached")),
  soap: async (client) => fromXml(await client.soap("All", "getShip")),
  soapFilter: async (client) =>
    fromXml(await client.soap("All", "getShipWithFilter", filter("id", "&gt;", "0"))),
  soapLayers: async (client) => fromXml(await client.soap("Layers", "getTwo")),
  xquery: async (client) => fromXml(await client.xquery("s:ship()")),
  xqueryPath: async (client) =>
    fromXml(await client.xquery("for $s in s:ship() return <r>{ $s/id, $s/id/../name, $s//tons }</r>")),
  xqueryBlock: async (client) =>
    fromXml(await client.xquery("{ declare $all := s:ship(); return value $all; }")),
};

const describeOnPostgres = await describeWith("postgres");

describeOnPostgres("access rules on reads", () => {
  const h = harbour("postgres", LAYER_FILES);
  const gateways: Secured[] = [];
  beforeAll(async () => {
    const config = {
      ...h.config(),
      access: ACCESS,
      soap: { filterOperations: true },
      cache: { functions: { "ld:layers/Cached.ds": { Cached: { ttlMs: 600_000 } } } },
    };
    for (const pushdown of [true, false])
      gateways.push(await secured(h.directory, config, { pushdown, dev: true }));
  });
  beforeEach(async () => {
    await h.sql("INSERT INTO ship VALUES (3, 'Auk', 'NO', 7.25, 0, 'OSL'), (4, 'Gull', 'IS', 3, 0, 'RIX')");
  });
  afterAll(() => Promise.all(gateways.map((gateway) => gateway.close())));

  const ships = (columns: string, where = "true") =>
    h.sql(`SELECT id, ${columns} FROM ship WHERE ${where} ORDER BY id`);
  const SHOWN = "name, trim_scale(tons)";

  describe.each([
    ["with pushdown", 0],
    ["without pushdown", 1],
  ])("%s", (_name, index) => {
    const as = (...given: Parameters<typeof boundBy>) => gateways[index]!.as(boundBy(...given));

    // The cache is kept from case to case, so an entry of one caller would show up for the next.
    test.each<[string, Rule[], unknown, string?, string?]>([
      ["no rule", [], [], SHOWN],
      ["a service rule", ["service"], []],
      ["a function rule", ["function"], []],
      ["a removed element", ["removed"], [], "name, NULL"],
      ["a replaced element", ["replaced"], [], "'***', trim_scale(tons)"],
      ["rows by a list claim", ["claim"], ["LV", "NO"], SHOWN, "flag IN ('LV', 'NO')"],
      ["rows by a single claim", ["claim"], "IS", SHOWN, "flag = 'IS'"],
      ["rows by a claim that is no value", ["claim"], [null, "", {}, "' OR ''='", "lv"], SHOWN, "false"],
      ["rows by values", ["values"], [], SHOWN, "port_code = 'OSL'"],
      [
        "all at once",
        ["removed", "replaced", "claim", "values", "maskedFlag"],
        "NO",
        "'***', NULL",
        "id = 3",
      ],
    ])("every way in agrees with SQL under %s", async (_title, rules, flags, columns, where) => {
      const client = await as(rules, flags);
      const expected = columns ? await ships(columns, where) : "FORBIDDEN";
      for (const [way, ask] of Object.entries(WAYS)) expect.soft(await ask(client), way).toEqual(expected);
    });

    test("a cached function's own rule holds on an entry that another caller made", async () => {
      expect(await viaGraphql(await as([]), "cached")).toEqual(await ships(SHOWN));
      expect(await viaGraphql(await as(["ownCache"]), "cached")).toEqual(await ships("name, 0"));
      expect(await viaGraphql(await as([]), "cached")).toEqual(await ships(SHOWN));
    });

    test("attributes, nested and repeating elements are hidden", async () => {
      const client = await as(["attribute", "nested", "repeating"]);
      const cargo = (...lines: number[]) => ({ cargo: lines.map((line) => ({ line, goods: null })) });
      expect(
        await client.field(
          "vesselByKey(id: 1) { licence { value grade } note { words } visit { cargo { line goods } } }",
        ),
      ).toEqual({ licence: { value: "L-1", grade: "-" }, note: [], visit: [cargo(1, 2), cargo(1)] });
      const xml = await client.soap("All", "getVessel");
      expect(xml).toContain('grade="-"');
      expect(xml).not.toMatch(/Salt|Goods|Leaks|Note/);
    });

    test("a row rule can test a nested field", async () => {
      expect(await viaGraphql(await as(["home"]), "vessel", "id")).toEqual(
        await h.sql("SELECT id FROM ship JOIN port ON code = port_code WHERE town = 'Oslo' ORDER BY id"),
      );
    });

    test("rules on a looked-up table hold in the records that look it up", async () => {
      const found = await (await as(["ports", "towns"])).field("vessel { home { code town } }");
      // The view builds a Town whether the port has one or not.
      expect(found).toEqual([null, null, null, { code: "RIX", town: "" }].map((home) => ({ home })));
    });

    test("navigation reaches only the rows that a rule allows", async () => {
      const client = await as(["claim"], "LV");
      const expected = await h.sql(
        "SELECT v.id, s.id FROM visit v LEFT JOIN ship s ON s.id = ship_id AND flag = 'LV' ORDER BY 1",
      );
      const visits: { id: number; ship: { id: number } | null }[] = await client.field(
        "visit { id ship: getShip { id } }",
      );
      expect(visits.map(({ id, ship }) => line([id, ship?.id]))).toEqual(expected);
      expect(await (await as(["service"])).field("visit { getShip { id } }")).toBe("FORBIDDEN");
    });

    test("a condition that fails on an invisible row raises no error", async () => {
      // A long list is costly, so that the database would rather test the other condition first.
      const client = await as(["claim"], ["NO", ...Array.from({ length: 7 }, (_, index) => `X${index}`)]);
      for (const query of [
        "for $s in s:ship() where 10 idiv ($s/id - 4) lt 0 return fn:data($s/id)",
        "for $s in s:ship() where 10 div ($s/tons - 3) gt 0 return fn:data($s/id)",
        'for $s in s:ship() where xs:int(fn:translate($s/name, "Auk", "123")) eq 123 return fn:data($s/id)',
        'for $s in s:ship() where $s/name eq "Auk" or fn:error((), $s/name) return fn:data($s/id)',
        "for $s in s:ship() order by 10 idiv ($s/id - 4) return fn:data($s/id)",
        "for $s in v:Vessel() where 10 idiv ($s/Id - 4) lt 0 return fn:data($s/Id)",
      ])
        expect.soft(await client.xquery(query), query).toBe("3");
    });

    test("a cursor holds no hidden key, and still leads through every record", async () => {
      await h.sql("UPDATE ship SET id = 987654 WHERE id = 4");
      const client = await as(["key"]);
      const page = (after: string) =>
        client.field(`shipConnection(first: 3${after}) { edges { cursor node { name } } }`);
      const first = (await page("")).edges;
      const edges: { cursor: string; node: { name: string } }[] = [
        ...first,
        ...(await page(`, after: "${first.at(-1).cursor}"`)).edges,
      ];
      expect(edges.map(({ node }) => node.name)).toEqual(await h.sql("SELECT name FROM ship ORDER BY id"));
      expect(edges.map(({ cursor }) => Buffer.from(cursor, "base64url").toString()).join()).not.toContain(
        "987654",
      );
      expect(await client.field("shipByKey(id: 987654) { name }")).toBeNull();
    });

    test("responses are the same when only hidden values and rows differ", async () => {
      const client = await as(["removed", "replaced", "claim", "maskedFlag", "nested", "attribute", "towns"]);
      const queries = [
        ...["ship", "two", "opaque"].flatMap((list) => [
          `${list}(where: {tons: {gt: "5"}}) { id }`,
          `${list}(where: {tons: {isNull: true}}) { id }`,
          `${list}(where: {name: {eq: "Auk"}}) { id }`,
          `${list}(orderBy: [{name: ASC}]) { id }`,
          `${list}(orderBy: [{tons: DESC}], limit: 1) { id }`,
          `${list}Aggregate { count sum { tons } min { name } groups(by: [name]) { key { name } count } }`,
          `${list}Connection(orderBy: [{name: ASC}], first: 1) { totalCount edges { cursor node { id } } }`,
        ]),
        "shipByKey(id: 4) { id }",
        'ship(where: {flag: {eq: "LV"}}) { id flag }',
        'visit(where: {getShip: {name: {eq: "Skua"}}}) { id }',
        "vessel { title known kilos flag home { town } }",
        'vessel(where: {visit: {some: {cargo: {some: {goods: {eq: "Ice"}}}}}}) { id }',
      ];
      const xqueries = [
        "for $s in s:ship() order by $s/name return fn:data($s/id)",
        "for $s in s:ship() return xs:int($s/name)",
        "for $s in s:ship() return 1 div (fn:sum($s/tons) - 7.25)",
        "for $s in s:ship() return fn:string(fn:root($s/id))",
        "fn:string-join(v:Vessel()//text(), ' ')",
      ];
      async function observe() {
        const seen: unknown[] = [await client.soap("All", "getShipWithFilter", filter("name", "=", '"Auk"'))];
        for (const query of queries) {
          const { data, errors, extensions } = await client.explain(`{ ${query} }`);
          expect.soft(errors, query).toBeUndefined();
          const { plan, statements } = extensions.explain;
          seen.push({ query, data, plan, sql: statements.map(({ sql }: { sql: string }) => sql).sort() });
        }
        for (const query of xqueries) seen.push(await client.rawXQuery(query));
        return seen;
      }
      await h.sql("INSERT INTO cargo VALUES (3, 1, 'Ice', 'OSL')");
      const before = await observe();
      await h.sql(`UPDATE ship SET name = 'Albatross', tons = 99, flag = 'NO' WHERE id = 2;
        UPDATE ship SET name = 'Zebra', tons = NULL, flag = 'LV' WHERE id = 3; DELETE FROM ship WHERE id = 4;
        UPDATE cargo SET goods = 'Cod'; UPDATE port SET town = 'Bergen'`);
      expect(await observe()).toEqual(before);
    });
  });

  test("a row rule is in the SQL, and a removed column is not", async () => {
    const client = await gateways[0]!.as(boundBy(["claim", "removed"]));
    for (const list of ["ship", "one", "two"]) {
      const { statements } = (await client.explain(`{ ${list} { id tons } }`)).extensions.explain;
      expect(statements).toHaveLength(1);
      expect(statements[0].sql).toMatch(/WHERE[^]*flag/);
      expect(statements[0].sql).not.toMatch(/tons|LV/);
    }
  });

  test("a library call is trusted unless it names a caller", async () => {
    const { dataspace } = gateways[0]!;
    const claims = boundBy(["claim"]);
    const caller = { id: "bo", isAnonymous: false, roles: claims.roles, groups: [], claims };
    const count = 'declare namespace s = "ld:db/ship"; fn:count(s:ship())';
    expect((await dataspace.xquery(count)).toValues()).toEqual([4]);
    expect((await dataspace.xquery(count, { caller })).toValues()).toEqual([2]);
    expect((await dataspace.call("ld:db/ship", "ship", [], { caller })).toValues()).toMatchObject([
      { id: 2 },
      { id: 3 },
    ]);
    await expect(
      dataspace.call("ld:db/ship", "ship", [], { caller: { ...caller, roles: [] } }),
    ).rejects.toMatchObject({
      code: "FORBIDDEN",
    });
  });
});
