import fc from "fast-check";
import { buildSchema, validateSchema, type GraphQLInputObjectType, type GraphQLObjectType } from "graphql";
import { describe, expect, test } from "vitest";
import { loadModel } from "../../src/dataspace/load/load.js";
import { enumValueNames, isEnumValueName } from "../../src/graphql/naming/enum-values.js";
import { NameTable } from "../../src/graphql/naming/name-table.js";
import { camelCase, ownSpelling, pascalCase } from "../../src/graphql/naming/spelling.js";
import { describeApi } from "../../src/graphql/schema/describe-api.js";
import { printSdl } from "../../src/graphql/schema/print-sdl.js";
import { inferFacts } from "../../src/plan/facts.js";
import { leaf, library, record } from "../dataspace/harbour.js";
import { writeDataspace, type Files } from "../support/dataspace.js";
import { declare, service } from "./library.js";
import { serveBothWays } from "./serve.js";

async function schemaOf(files: Files) {
  const model = await loadModel(writeDataspace(files));
  expect(model.diagnostics.filter(({ severity }) => severity === "error")).toEqual([]);
  const api = describeApi(model, inferFacts(model));
  const schema = buildSchema(printSdl(api));
  expect(validateSchema(schema)).toEqual([]);
  const fields = (type: string) =>
    (schema.getType(type) as GraphQLObjectType | GraphQLInputObjectType).getFields();
  const roots = Object.values(fields("Query"))
    .filter(({ name }) => !/(Connection|Aggregate)$/.test(name))
    .map(({ name, type }) => `${name}: ${String(type).replace(/\W/g, "")}`);
  return { roots, fieldsOf: (type: string) => Object.keys(fields(type)), diagnostics: api.diagnostics };
}

function table(path: string, content = "", functions = "") {
  const name = path.replace(/.*\//, "");
  const read = declare("read", `t:${name}() as element(t:${name})*`, "()");
  return service(path, name, record(name, leaf("ID", "int") + content), read + functions, leaf("ID", "int"));
}

describe("spelling", () => {
  test.each([
    ["CUSTOMER_ORDER", "customerOrder"],
    ["CustomerID", "customerId"],
    ["getOrders", "getOrders"],
    ["getCUSTOMER_ORDER", "getCustomerOrder"],
    ["XMLFile", "xmlFile"],
    ["ADDRESS_LINE1", "addressLine1"],
    ["ship-to.zip", "shipToZip"],
    ["first_x0020_name", "firstName"],
    ["_x0032_nd", "_2nd"],
    ["__typename", "typename"],
    ["Größe", "grosse"],
    ["客户", "u5ba2U6237"],
    ["_x0025_", "u0025"],
  ])("%s is %s", (xmlName, expected) => {
    expect(camelCase(xmlName)).toBe(expected);
  });

  const anyText = fc.oneof(fc.string({ unit: "binary" }), fc.string({ unit: fc.constantFrom(..."_-aA1 é") }));

  test("any name becomes a legal one", () => {
    const isLegal = (name: string) => /^(?!__)[A-Za-z_]\w*$/.test(name);
    const property = fc.property(anyText, (text) =>
      [camelCase, pascalCase, ownSpelling].every((spell) => isLegal(spell(text))),
    );
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });

  test("any enum values get distinct legal names, in any order", () => {
    const property = fc.property(fc.uniqueArray(anyText), (values) => {
      const names = enumValueNames(values);
      expect(new Set([...names.values()].filter(isEnumValueName)).size).toBe(values.length);
      expect(enumValueNames(values.toReversed())).toEqual(names);
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });

  test("claims get distinct names, in any order", () => {
    const candidates = fc.array(fc.constantFrom("a", "b", "c", "a_1"), { minLength: 1, maxLength: 3 });
    const settle = (lists: [number, string[]][]) => {
      const granted = new Map<number, string>();
      new NameTable(() => {}).settle(
        lists.map(([id, candidates]) => ({
          candidates,
          identity: `${id}`,
          grant: (name) => granted.set(id, name),
        })),
      );
      return granted;
    };
    const property = fc.property(fc.array(candidates), (lists) => {
      const granted = settle([...lists.entries()]);
      expect(new Set(granted.values()).size).toBe(lists.length);
      expect(settle([...lists.entries()].reverse())).toEqual(granted);
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});

describe("collisions", () => {
  test("all claimants are qualified, by service and then by folder", async () => {
    const one = (name: string) => declare("library", `f:${name} as xs:int`, "1");
    const { roots } = await schemaOf({
      ...table("crm/CUSTOMER"),
      ...table("billing/CUSTOMER"),
      ...library("a/Tax", one("rate()")),
      ...library("b/Tax", one("rate()")),
      ...library("Fee", one("rate()") + one("sum()") + one("sum($a as xs:int, $LAST_B as xs:int)")),
    });
    expect(roots).toEqual([
      "aTaxRate: Int",
      "bTaxRate: Int",
      "billingCustomer: BillingCustomer",
      "billingCustomerByKey: BillingCustomer",
      "crmCustomer: CrmCustomer",
      "crmCustomerByKey: CrmCustomer",
      "feeRate: Int",
      "sum: Int",
      "sumByAAndLastB: Int",
    ]);
  });

  test("generated names give way to the dataspace's, and GraphQL's own to nothing", async () => {
    const { roots, fieldsOf } = await schemaOf({
      ...table(
        "db/CUSTOMER",
        record("ORDER", leaf("NO")),
        declare("library", "t:customerByKey() as xs:int", "1"),
      ),
      ...table("db/CUSTOMER_FILTER"),
      ...table("db/CUSTOMER_ORDER"),
      ...table("db/QUERY"),
      ...table("DATE"),
    });
    expect(roots).toEqual([
      "customer: Customer",
      "customerByKey: Int",
      "customerFilter: CustomerFilter",
      "customerFilterByKey: CustomerFilter",
      "customerOrder: CustomerOrder",
      "customerOrderByKey: CustomerOrder",
      "date: DateType",
      "dateTypeByKey: DateType",
      "dbCustomerByKey: Customer",
      "dbQueryByKey: DbQuery",
      "query: DbQuery",
    ]);
    expect(fieldsOf("CustomerFilter_")).toContain("order");
    expect(fieldsOf("CustomerOrderType")).toEqual(["no"]);
  });

  test("fields and parameters named like operators and arguments stay usable", async () => {
    const names = ["AND", "FIRST_NAME", "FirstName", "constructor", "null"];
    const row = `<t:T>${names.map((name) => `<${name}>{$limit}</${name}>`).join("")}</t:T>`;
    const read = declare("read", "t:rows($limit as xs:string) as element(t:T)*", `${row}, ${row}`);
    const schema = record("T", names.map((name) => leaf(name)).join(""));
    const { data } = await serveBothWays(writeDataspace(service("T", "T", schema, read)));
    expect(
      await data(`{
        rows(limit: "x", limit_: 1, where: {and_: {eq: "x"}, and: []}) { and FIRST_NAME FirstName constructor }
        rowsAggregate(limit: "y") { groups(by: [null_]) { key { null } } } }`),
    ).toEqual({
      rows: [{ and: "x", FIRST_NAME: "x", FirstName: "x", constructor: "x" }],
      rowsAggregate: { groups: [{ key: { null: "y" } }] },
    });
  });

  test("the configuration pins names", async () => {
    const { roots, fieldsOf } = await schemaOf({
      ...table("crm/CUSTOMER", record("HOME", leaf("ZIP"))),
      ...table("billing/CUSTOMER"),
      "dataspace.yaml": `services:
        "ld:crm/CUSTOMER.ds": { typeName: Client, fieldNames: { CUSTOMER: clients, byKey: client, HOME/ZIP: postcode } }`,
    });
    expect(roots).toEqual([
      "client: Client",
      "clients: Client",
      "customer: Customer",
      "customerByKey: Customer",
    ]);
    expect(fieldsOf("ClientHome")).toEqual(["postcode"]);
  });

  test("a pin on a reserved name is an error", async () => {
    const { diagnostics } = await schemaOf({
      ...table("A"),
      "dataspace.yaml": 'services: { "ld:A.ds": { typeName: Query } }',
    });
    expect(diagnostics).toMatchObject([{ severity: "error", code: "NAME_TAKEN", file: "A.ds" }]);
  });

  test("an empty dataspace has a valid schema", async () => {
    expect((await schemaOf({})).roots).toEqual(["_empty: Boolean"]);
  });
});
