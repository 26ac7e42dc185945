import type { GraphQLObjectType } from "graphql";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { mockSubgraph } from "../federation/subgraphs.js";
import { writeDataspace } from "../support/dataspace.js";
import { desk } from "./identity-support.js";
import { PEOPLE_AS_XQUERY, STAFF, staffFiles } from "./rules-staff.js";
import { secured, type Secured } from "./rules-support.js";

const FILES = staffFiles("", PEOPLE_AS_XQUERY);
const ON_RECORDS = [
  { service: STAFF, element: "Pay", roles: ["hr"] },
  { service: STAFF, rows: { Site: { claim: "site" } }, except: ["hr"] },
];

describe("callers", () => {
  let gateway: Secured;
  beforeAll(async () => {
    const access = [
      ...ON_RECORDS,
      { service: STAFF, function: "payroll", roles: ["hr"] },
      { service: "ld:Desk.ds", roles: ["anonymous"] },
      { service: "ld:Desk.ds", function: "combination", roles: ["authenticated"] },
      { xquery: true, roles: ["analyst"] },
    ];
    gateway = await secured(desk({}, FILES), { access });
  });
  afterAll(() => gateway.close());

  test.each([
    ["greeting", "query", "hello", "hello"],
    ["combination", "query", "UNAUTHENTICATED", "1234"],
    ["ring", "mutation", "UNAUTHENTICATED", "rung"],
    ["staff { id }", "query", "UNAUTHENTICATED", []],
    ["payroll", "query", "UNAUTHENTICATED", "FORBIDDEN"],
  ])("who are anonymous get only what a rule opens: %s", async (field, operation, anonymous, identified) => {
    expect(await (await gateway.as()).field(field, operation)).toEqual(anonymous);
    expect(await (await gateway.as({})).field(field, operation)).toEqual(identified);
  });

  test("run ad hoc XQuery only with the role that it is granted to", async () => {
    expect(await (await gateway.as()).xquery("1")).toBe("UNAUTHENTICATED");
    expect(await (await gateway.as({ roles: ["hr"] })).xquery("1")).toBe("FORBIDDEN");
    expect(await (await gateway.as({ roles: ["analyst"] })).xquery("1")).toBe("1");
  });

  test.each([
    ["userid()", "ada", "bo"],
    ['is-user-in-role("hr")', "true", "false"],
    ['is-user-in-role("authenticated")', "true", "true"],
    ['is-user-in-group("north")', "false", "true"],
    [`is-access-allowed("Pay", "${STAFF}")`, "true", "false"],
    [`is-access-allowed("Staff/Name", "${STAFF}")`, "true", "true"],
    [`is-access-allowed("payroll", "${STAFF}")`, "true", "false"],
    [`is-access-allowed("Wage", "${STAFF}")`, "FOER0000", "FOER0000"],
    ['is-access-allowed("Pay", "ld:None.ds")', "FOER0000", "FOER0000"],
  ])("are known to fn-bea:%s", async (call, forAda, forBo) => {
    const ada = await gateway.as({ sub: "ada", roles: ["analyst", "hr"] });
    const bo = await gateway.as({ sub: "bo", roles: ["analyst"], groups: ["north"] });
    expect([await ada.xquery(`fn-bea:${call}`), await bo.xquery(`fn-bea:${call}`)]).toEqual([forAda, forBo]);
  });

  test("have no name and no role in a library call, which may access everything", async () => {
    const result = await gateway.dataspace.xquery(
      `fn:count(fn-bea:userid()), fn-bea:is-user-in-role("hr"), fn-bea:is-access-allowed("Pay", "${STAFF}")`,
    );
    expect(result.toValues()).toEqual([0, false, true]);
  });

  test("find a removed required element nullable in the schema", () => {
    const type = gateway.schema.getType("Staff") as GraphQLObjectType;
    expect([type.getFields().pay, type.getFields().name].map((field) => String(field?.type))).toEqual([
      "Int",
      "String!",
    ]);
  });
});

test("without auth, rules hold against every HTTP caller", async () => {
  const access = [{ service: "ld:Desk.ds", function: "combination", roles: ["authenticated"] }];
  const gateway = await secured(desk({}), { auth: "none", access });
  onTestFinished(gateway.close);
  const client = await gateway.as();
  expect([await client.field("greeting"), await client.field("combination")]).toEqual(["hello", "FORBIDDEN"]);
});

test("a gateway holds its rules on records that another subgraph refers to", async () => {
  const badges = await mockSubgraph(
    `type Query { badges: [Badge!]! } type Badge { holder: Staff }
     type Staff @key(fields: "id", resolvable: false) { id: Int! }`,
    "Staff",
    { badges: [{ holder: { id: 1 } }, { holder: { id: 2 } }] },
  );
  onTestFinished(badges.close);
  const gateway = await secured(writeDataspace(FILES), {
    name: "people",
    access: ON_RECORDS,
    services: { [STAFF]: { key: ["Id"] } },
    subgraphs: { badges: { url: badges.url } },
  });
  onTestFinished(gateway.close);
  const holders = async (claims: object, selection: string) =>
    (await (await gateway.as(claims)).graphql(`{ badges { holder { ${selection} } } }`)).data.badges.map(
      ({ holder }: { holder: unknown }) => holder,
    );
  expect(await holders({ roles: ["hr"] }, "pay")).toEqual([{ pay: 30 }, { pay: 20 }]);
  expect(await holders({ site: "north" }, "name pay")).toEqual([{ name: "Ada", pay: null }, null]);
});
