import { createClientAsync } from "soap";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { serve, type Served } from "../support/served.js";
import { graphqlValues, writeRetail } from "./retail.js";
import { connect } from "./wire.js";

const CUSTOMER = "{ customerId firstName lastName email state ssn customerSince }";
const PROFILE = `{ customerId firstName lastName fullName email state customerSince
  address { addressId kind street apartment city state zip }
  order { orderId orderDate status shippedAt total line { lineNo productId productName quantity unitPrice } } }`;
const BUYER = `<c:CUSTOMER xmlns:c="ld:crm/CUSTOMER"><CUSTOMER_ID>7</CUSTOMER_ID><FIRST_NAME/><LAST_NAME/>
  <CUSTOMER_SINCE>2000-01-01</CUSTOMER_SINCE></c:CUSTOMER>`;
const FILTER = `<m:filter>
  <filters><appliesTo>CUSTOMER</appliesTo><not><field>CUSTOMER/STATE</field><operator>=</operator><value>"CA"</value></not></filters>
  <orderBy><appliesTo>CUSTOMER</appliesTo><field>CUSTOMER_ID</field><sort>descending</sort></orderBy>
  <limits><appliesTo>CUSTOMER</appliesTo><max>$n</max></limits><variables><name>n</name><value>3</value></variables>
</m:filter>`;

describe.each([true, false])("retail with pushdown %s", (pushdown) => {
  let served: Served;
  const wsdlUrl = (map: string) => `${served.url}/retail/api/${map}.ws?WSDL`;
  beforeAll(async () => void (served = await serve(writeRetail(), { pushdown })));
  afterAll(() => served.close());

  test.each([
    ["Customers", "getCustomers", "", `customer ${CUSTOMER}`],
    [
      "Customers",
      "getCustomersByState",
      "<m:state>CA</m:state>",
      `getCustomersByState(state: "CA") ${CUSTOMER}`,
    ],
    [
      "Customers",
      "getOrders",
      `<m:customer>${BUYER}</m:customer>`,
      "customerByKey(customerId: 7) { getOrders { orderId customerId orderDate status shippedAt total } }",
    ],
    [
      "Customers",
      "getCustomersWithFilter",
      FILTER,
      `customer(where: {not: {state: {eq: "CA"}}}, orderBy: [{customerId: DESC}], limit: 3) ${CUSTOMER}`,
    ],
    ["Profiles", "getProfiles", "", `customerProfile ${PROFILE}`],
    [
      "Profiles",
      "getProfileWithFilter",
      "<m:customerId>7</m:customerId>",
      `getProfile(customerId: 7) ${PROFILE}`,
    ],
  ])("%s.%s gives what GraphQL gives", async (map, operation, content, query) => {
    const expected = await graphqlValues(served, `{ ${query} }`);
    const answer = await (await connect(wsdlUrl(map))).call(operation, content);
    expect(expected.length).toBeGreaterThan(5);
    expect(answer.all("/*/~Body/*//*[not(*)]")).toEqual(expected);
  });

  test.each([
    ["<m:filter><limit/></m:filter>", /no part "limit"/],
    ["<m:filter>STATE = 'CA'</m:filter>", /not text/],
    ["<m:filter/><m:filter/>", /takes one "filter"/],
    [FILTER.replace("CUSTOMER/STATE", "CUSTOMER/STAT"), /STAT.*STATE/],
  ])("a bad filter is the sender's fault, case %#", async (content, reason) => {
    const answer = await (await connect(wsdlUrl("Customers"))).call("getCustomersWithFilter", content);
    expect(answer).toMatchObject({ code: "soap:Client", reason: expect.stringMatching(reason) });
  });

  test("the npm client calls both versions", async () => {
    const customers = await createClientAsync(wsdlUrl("Customers"));
    const [{ CUSTOMER: found }] = await customers.getCustomersByStateAsync({ state: "CA" });
    expect(found.map(({ LAST_NAME }: { LAST_NAME: string }) => LAST_NAME)).toEqual(
      await graphqlValues(served, '{ getCustomersByState(state: "CA") { lastName } }'),
    );
    const profiles = await createClientAsync(wsdlUrl("Profiles"), { forceSoap12Headers: true });
    const [{ CustomerProfile: profile }] = await profiles.getProfileAsync({ customerId: 7 });
    expect([profile.FullName]).toEqual(
      await graphqlValues(served, "{ getProfile(customerId: 7) { fullName } }"),
    );
  });
});
