import { afterAll, beforeAll, expect, test } from "vitest";
import { connect } from "../soap/wire.js";
import { serve, type Served } from "../support/served.js";

let retail: Served;
beforeAll(async () => void (retail = await serve("dataspaces/retail")));
afterAll(() => retail.close());

async function data(query: string) {
  const reply = await retail.graphql(query);
  expect(reply.errors).toBeUndefined();
  return reply.data;
}

test("a profile is created, changed and deleted across both embedded databases", async () => {
  const { createCustomerProfile: keys } = await data(`mutation { createCustomerProfile(input: [{
    firstName: "Ann", lastName: "Lee", customerSince: "2026-01-01",
    order: [{orderDate: "2026-01-02", status: "OPEN", total: "9.99", line: [{lineNo: 1, productId: 22, quantity: 1, unitPrice: "9.99"}]}]
  }]) { customerId } }`);
  const key = `customerId: ${keys[0].customerId}`;
  const rows = `{ customerByKey(${key}) { lastName } orderLine(where: {orderId: {eq: 2001}}) { quantity getCustomerOrder { customerId } } }`;
  await data(`mutation { updateCustomerProfile(changes: [{key: {${key}}, expect: {lastName: "Lee"}, set: {lastName: "Ray",
    order: {update: [{key: {orderId: 2001}, set: {line: {update: [{key: {lineNo: 1}, set: {quantity: 2}}]}}}]}}}]) }`);
  expect(await data(rows)).toEqual({
    customerByKey: { lastName: "Ray" },
    orderLine: [{ quantity: 2, getCustomerOrder: keys[0] }],
  });
  await data(`mutation { deleteCustomerProfile(changes: [{key: {${key}}}]) }`);
  expect(await data(rows)).toEqual({ customerByKey: null, orderLine: [] });
});

test("a profile that SOAP has read can be sent back to be deleted", async () => {
  const client = await connect(`${retail.url}/retail/api/Profiles.ws?WSDL`);
  const [profile] = (await client.call("getProfile", "<customerId>7</customerId>")).find(
    "//~CustomerProfile",
  );
  const stale = await client.call(
    "deleteProfiles",
    `<p>${String(profile).replace("<Quantity>", "<Quantity>9")}</p>`,
  );
  expect(stale.reason).toMatch(/^CONFLICT: CustomerProfile\/Order\/Line with /);
  expect((await client.call("deleteProfiles", `<p>${profile}</p>`)).reason).toBeUndefined();
  expect(
    await data(
      "{ customerByKey(customerId: 7) { lastName } customerOrder(where: {customerId: {eq: 7}}) { orderId } }",
    ),
  ).toEqual({ customerByKey: null, customerOrder: [] });
});

test("the change functions leave their argument as it is", async () => {
  expect(
    await retail.xquery(`let $old := fn-bea:changed-element(<a><b>1</b><c/></a>)
    let $new := fn-bea:insert-into(fn-bea:delete(fn-bea:replace-value($old, "b", 2), "c"), ".", <d/>)
    return ($old, fn-bea:old-value($new), fn-bea:current-value($new))`),
  ).toBe("<a><b>1</b><c/></a><a><b>1</b><c/></a><a><b>2</b><d/></a>");
  await expect(retail.xquery("fn-bea:old-value(<a/>)")).rejects.toMatchObject({ code: "XPTY0004" });
});

test("the price list navigates to products, and the stores come from their file", async () => {
  expect(
    await data(`{ prices(where: {currency: {eq: "GBP"}}, limit: 2) { sku price getProduct { name } }
      stores(where: {code: {eq: "BOS"}}) { postalCode stock { quantity } } }`),
  ).toEqual({
    prices: [
      { sku: "00101", price: "265", getProduct: { name: "Two-person tent" } },
      { sku: "00102", price: "199", getProduct: { name: "Down sleeping bag" } },
    ],
    stores: [{ postalCode: "02116", stock: [{ quantity: 4 }, { quantity: 25 }] }],
  });
});

test("a block, which is a transaction, reads a file", async () => {
  const block =
    'declare namespace p = "ld:files/prices"; { return value count(p:prices()[CURRENCY eq "GBP"]); }';
  expect(await retail.xquery(block)).toBe("4");
});
