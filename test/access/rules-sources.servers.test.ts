import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { imported, startRates } from "../sources/web-service/rates.js";
import { createDatabase, describeWith, type TestDatabase } from "../support/databases.js";
import { writeDataspace, type Files } from "../support/dataspace.js";
import { pragma } from "../update/views.js";
import { PEOPLE, PEOPLE_AS_XQUERY, STAFF, staffFiles } from "./rules-staff.js";
import { secured } from "./rules-support.js";

const ACCESS = [
  { service: STAFF, roles: ["staff"] },
  { service: STAFF, element: "Pay", roles: ["hr"] },
  { service: STAFF, element: "Name", roles: ["hr"], otherwise: { value: "remove" } },
  { service: STAFF, element: "Site", roles: ["hr"] },
  { service: STAFF, rows: { Site: { claim: "site" } }, except: ["hr"] },
  { xquery: true, roles: ["staff"] },
];

const statement = (isSubquery: boolean) =>
  staffFiles(
    '<relationalDB name="db"/>',
    undefined,
    pragma('read" style="sqlQuery', `<sql isSubquery="${isSubquery}">SELECT * FROM staff ORDER BY id</sql>`),
  );

const SOURCES: [string, Files, object?][] = [
  ["constructed elements", staffFiles("", PEOPLE_AS_XQUERY)],
  [
    "a delimited file",
    {
      ...staffFiles('<delimitedFile file="ld:staff.csv" hasHeader="true" delimiter=","/>'),
      "staff.csv": ["Id,Name,Site,Pay", ...PEOPLE.map((person) => Object.values(person).join())].join("\n"),
    },
  ],
  [
    "an XML file",
    {
      ...staffFiles('<xmlFile file="ld:staff.xml"/>'),
      "staff.xml": `<all xmlns:t="ld:Staff">${PEOPLE_AS_XQUERY.replaceAll(",", "")}</all>`,
    },
  ],
  ["an SQL subquery", statement(true)],
  ["an SQL statement", statement(false)],
  [
    "a TypeScript function",
    { ...staffFiles(""), "staff.ts": `export const staff = (): object[] => ${JSON.stringify(PEOPLE)};` },
    { [STAFF]: { bindings: { staff: "staff.ts" } } },
  ],
];

const describeOnPostgres = await describeWith("postgres");

describeOnPostgres("access rules on each kind of source", () => {
  let database: TestDatabase;
  beforeAll(async () => {
    database = await createDatabase("postgres");
    await database.run(`CREATE TABLE staff (id int, name text, site text, pay int);
      INSERT INTO staff VALUES ${PEOPLE.map((person) => `('${Object.values(person).join("', '")}')`).join()}`);
  });
  afterAll(() => database.drop());

  describe.each([true, false])("with pushdown %s", (pushdown) => {
    test.each(SOURCES.map(([name, files, services = {}]) => ({ name, files, services })))(
      "$name",
      async ({ files, services }) => {
        const config = { access: ACCESS, services, sources: { db: { url: database.url } } };
        const gateway = await secured(writeDataspace(files), config, { pushdown });
        onTestFinished(gateway.close);
        const query = `{ staff { id name site pay } from(id: 2) { id } payroll
          rich: staff(where: {pay: {gt: 25}}) { id } staffAggregate { count max { pay } } }`;
        const ask = async (claims: object) => (await gateway.as(claims)).graphql(query);

        expect(await ask({ roles: ["staff", "hr"] })).toEqual({
          data: {
            staff: PEOPLE.map(({ Id, Name, Site, Pay }) => ({ id: Id, name: Name, site: Site, pay: Pay })),
            from: [{ id: 2 }, { id: 3 }],
            payroll: "60",
            rich: [{ id: 1 }],
            staffAggregate: { count: 3, max: { pay: 30 } },
          },
        });
        // from() takes records whose Site is gone already, and must not lose them to a second test.
        expect(await ask({ roles: ["staff"], site: "north" })).toEqual({
          data: {
            staff: [1, 3].map((id) => ({ id, name: "remove", site: null, pay: null })),
            from: [{ id: 3 }],
            payroll: "0",
            rich: [],
            staffAggregate: { count: 2, max: { pay: null } },
          },
        });
        expect(await (await gateway.as({ roles: ["staff"] })).field("from(id: 1) { id }")).toEqual([]);
        const failsForBo = `declare namespace t = "ld:Staff";
          for $s in t:staff() where 6 idiv ($s/Id - 2) gt 0 return fn:data($s/Id)`;
        expect(await (await gateway.as({ roles: ["staff"], site: "north" })).xquery(failsForBo)).toBe("3");
        expect(await (await gateway.as({ roles: ["hr"] })).field("staff { id }")).toBe("FORBIDDEN");
      },
    );
  });
});

test("rules hold on a web service, and a refused call is never sent", async () => {
  const { url, state } = await startRates();
  const service = "ld:rates/Rates.ds";
  const access = [
    { service, function: "setRate", roles: ["treasurer"] },
    { service, element: "rate", roles: ["treasurer"], otherwise: 0 },
  ];
  const gateway = await secured(await imported(`${url}?wsdl`), { access, webServices: { rates: { url } } });
  onTestFinished(gateway.close);
  const [clerk, treasurer] = [await gateway.as({}), await gateway.as({ roles: ["treasurer"] })];
  const get = 'getRate(request: {currency: "GBP"}) { rate }';
  expect(await clerk.field('setRate(request: {currency: "GBP", rate: "2"}) { rate }', "mutation")).toBe(
    "FORBIDDEN",
  );
  expect(await clerk.field(get)).toEqual({ rate: "0" });
  expect(await treasurer.field(get)).toEqual({ rate: "1.25" });
  // Two queries, each sent to both writers.
  expect(state.calls).toEqual(["GBP", "GBP", "GBP", "GBP"]);
});
