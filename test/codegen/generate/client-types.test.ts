import { join } from "node:path";
import ts from "typescript";
import { beforeAll, expect, test } from "vitest";
import { clientTypes } from "../../../codegen/generate/client-types.js";
import { findDocuments } from "../../../codegen/generate/read-documents.js";
import { writeDataspace, type Files } from "../../support/dataspace.js";
import { physicalServices } from "../../support/physical-services.js";
import { RETAIL, schemasOf, ZOO } from "./support.js";

let retail: string;
beforeAll(async () => void (retail = (await schemasOf(RETAIL)).sdl));

const typesFor = (sdl: string, documents: Files) =>
  clientTypes(sdl, findDocuments([writeDataspace(documents)]));

const WRONG_USES = [
  "const total: number = result.customerOrder[0].total;",
  "result.customerOrder[0].orderDate;",
  "result.customerOrder[0].getCustomer.lastName;",
  'result.customerOrder[0].status === "LOST";',
  "const variables: OrdersQueryVariables = { least: 1.5 };",
  "const none: OrdersQueryVariables = {};",
  'const filter: CustomerFilter = { lastName: { equals: "A" } };',
];

test("the types compile, and tsc rejects each wrong use and nothing else", async () => {
  const awkward = physicalServices(
    ["RECORD", "ARRAY", "MAYBE", "SCALARS"].map((name) => ({
      source: "db",
      name,
      columns: { ID: "long" },
      key: ["ID"],
    })),
  );
  const preamble = `import type { CustomerFilter, OrdersQuery, OrdersQueryVariables } from "./retail.js"; declare const result: OrdersQuery;`;
  const files = {
    "retail.ts": await typesFor(retail, {
      "orders.graphql": `query Orders($least: Decimal!) {
        customerOrder(where: { total: { gt: $least } }) { total status getCustomer { ...Name } }
      }`,
      "parts/name.gql": "fragment Name on Customer { lastName customerSince }",
      "catalog.graphql": "query Services { _catalog { services { id } } }",
      "parts/empty.graphql": "# Nothing yet.\n",
      "generated/schema.graphql": retail,
    }),
    "zoo.ts": await clientTypes((await schemasOf(ZOO)).sdl, []),
    "awkward.ts": await typesFor((await schemasOf(writeDataspace(awkward))).sdl, {
      "a.graphql": "query all { record { id } array { id } } { maybe { id } }",
    }),
    "right.ts": `${preamble}
      import type { ServicesQuery } from "./retail.js";
      const services: ServicesQuery = { _catalog: { services: [{ id: "ld:crm/CUSTOMER.ds" }] } };
      import type { allQuery, Record_ } from "./awkward.js";
      const texts: (string | undefined)[] = [result.customerOrder[0].total, result.customerOrder[0].getCustomer?.customerSince];
      const variables: OrdersQueryVariables = { least: "1.5" };
      const filter: CustomerFilter = { lastName: { eq: "A" } };
      const record: Record_ = { id: "9007199254740993" };
      const all: allQuery = { record: [record], array: [] };`,
    "wrong.ts": [preamble, ...WRONG_USES].join("\n"),
  };
  const directory = writeDataspace(files);
  const program = ts.createProgram(
    Object.keys(files).map((file) => join(directory, file)),
    { strict: true, noEmit: true, types: [], lib: ["lib.es5.d.ts"], skipLibCheck: true },
  );
  const faults = ts
    .getPreEmitDiagnostics(program)
    .map(({ file, start }) => file?.text.split("\n")[file.getLineAndCharacterOfPosition(start!).line]);
  expect(faults).toEqual(WRONG_USES);
});

test.each([
  [
    "query A {\n  customer { lastNam }\n}",
    /a\.graphql:2:14: Cannot query field "lastNam" on type "Customer"/,
  ],
  ["query A {\n  customer {", /a\.graphql:2:13: Syntax Error/],
  ["query A { customer { ...Gone } }", /a\.graphql:1:25: Unknown fragment "Gone"/],
  ["subscription A { customer }", /a\.graphql:1:1: The schema has no subscriptions/],
])("refuses the operation %j with its position", async (operation, message) => {
  await expect(typesFor(retail, { "a.graphql": operation })).rejects.toThrow(message);
});

test("refuses an operation whose type would have the name of another", async () => {
  const sdl = "type Query { a: SalesQuery } type SalesQuery { b: Int }";
  await expect(typesFor(sdl, { "a.graphql": "query Sales { a { b } }" })).rejects.toThrow(
    "would be named SalesQuery",
  );
});

test("refuses a folder without documents", () => {
  expect(() => findDocuments([writeDataspace({ "a.txt": "" })])).toThrow("has no .graphql or .gql file");
});
