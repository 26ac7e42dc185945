import { cpSync } from "node:fs";
import { assertObjectType, getNamedType } from "graphql";
import { afterAll, beforeAll, expect, test } from "vitest";
import { newCommand } from "../../../bin/commands/new.js";
import { jsonSchemaFiles } from "../../../codegen/generate/json-schema/json-schema-files.js";
import { newService } from "../../../codegen/scaffold/new-service.js";
import { loadModel } from "../../../src/dataspace/load/load.js";
import { inferFacts } from "../../../src/plan/facts.js";
import { writeDataspace } from "../../support/dataspace.js";
import { serve, type Served } from "../../support/served.js";
import { everyField, problemsOf, RETAIL, run, schemasOf, validator } from "../generate/support.js";

const directory = writeDataspace({});
let pushed: Served;
let scanned: Served;

beforeAll(async () => {
  cpSync(RETAIL, directory, { recursive: true });
  const fields = "Id=CUSTOMER_ID, Name=LAST_NAME, EMAIL";
  const result = await run(
    newCommand(),
    "service",
    directory,
    "views/Client",
    "--from",
    "crm/CUSTOMER",
    "--fields",
    fields,
  );
  expect(result).toMatchObject({ code: 0, stderr: "" });
  const model = await loadModel(directory);
  newService(model, inferFacts(model), "ld:views/Line.ds", {
    from: "orders/ORDER_LINE.ds",
  }).workspace.commit();
  const sides = ["views/Client", "orders/CUSTOMER_ORDER"];
  await run(newCommand(), "relationship", directory, ...sides, "--on", "Id=CUSTOMER_ID", "--name", "Orders");
  pushed = await serve(directory);
  await pushed.graphql("{ customer { customerId } product { productId } }");
  scanned = await serve(directory, { pushdown: false, inherit: pushed.dataspace });
});

afterAll(async () => {
  await scanned?.close();
  await pushed?.close();
});

test("what was scaffolded passes check", async () => {
  expect(await problemsOf(directory)).toEqual([]);
});

test.each([
  [
    "{ a: client(limit: 5) { id name email o: getOrders { orderId } } }",
    "{ a: customer(limit: 5) { id: customerId name: lastName email o: getOrders { orderId } } }",
  ],
  [
    "{ a: customerOrder(limit: 3) { c: getClient { id } } }",
    "{ a: customerOrder(limit: 3) { c: getCustomer { id: customerId } } }",
  ],
  ["{ a: clientByKey(id: 7) { name } }", "{ a: customerByKey(customerId: 7) { name: lastName } }"],
  [
    "{ a: line(limit: 50) { orderId lineNo unitPrice } }",
    "{ a: orderLine(limit: 50) { orderId lineNo unitPrice } }",
  ],
])("%s answers as the services that it reads", async (query, reference) => {
  const expected = await pushed.graphql(reference);
  expect(expected).toEqual({ data: { a: expect.anything() } });
  expect(await pushed.graphql(query)).toEqual(expected);
  expect(await scanned.graphql(query)).toEqual(expected);
});

test("the JSON Schemas accept the records of the databases and files", async () => {
  const files = new Map(jsonSchemaFiles(await schemasOf(directory)));
  const fields = pushed.schema.getQueryType()!.getFields();
  for (const name of [
    "customer",
    "address",
    "customerOrder",
    "product",
    "customerProfile",
    "prices",
    "stores",
    "client",
  ]) {
    const type = assertObjectType(getNamedType(fields[name]!.type));
    const { data } = await pushed.graphqlOnce(`{ records: ${name}(limit: 40) ${everyField(type, 2)} }`);
    const faultIn = validator(files.get(`json-schema/${type.name}.schema.json`));
    expect(new Set(data.records.map(faultIn)), name).toEqual(new Set([undefined]));
  }
});
