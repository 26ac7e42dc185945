import { readFileSync } from "node:fs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { createDatabase, describeWith, type TestDatabase } from "../support/databases.js";
import { serveBothWays } from "./serve.js";

const RETAIL = "dataspaces/retail";
const describeOnPostgres = await describeWith("postgres");

/** The leaves of a reply in order, as text, to compare with the cells of SQL rows. */
const cells = (value: unknown): (string | null)[] =>
  value === null ? [null] : typeof value === "object" ? Object.values(value).flatMap(cells) : [String(value)];

describeOnPostgres("retail as two sources on PostgreSQL", () => {
  let database: TestDatabase;
  let retail: Awaited<ReturnType<typeof serveBothWays>>;
  const sql = async (text: string) => (await database.run(`SET search_path = crm, orders; ${text}`)).flat();

  beforeAll(async () => {
    database = await createDatabase("postgres");
    for (const name of ["crm", "orders"]) {
      await database.run(readFileSync(`${RETAIL}/data/${name}.sql`, "utf8"));
    }
    const source = { url: database.url };
    retail = await serveBothWays(RETAIL, { config: { sources: { crm: source, orders: source } } });
  });
  afterAll(() => database.drop());

  test("the opening example runs", async () => {
    const { customer } = await retail.data(readFileSync(`${RETAIL}/example.graphql`, "utf8"));
    expect(customer).not.toHaveLength(0);
  });

  test.each([
    [
      '{ customer(where: {not: {state: {eq: "CA"}}}, orderBy: [{state: ASC}], limit: 40) { customerId state } }',
      `SELECT "CUSTOMER_ID", "STATE" FROM "CUSTOMER" WHERE "STATE" IS DISTINCT FROM 'CA' ORDER BY 2 NULLS FIRST, 1 LIMIT 40`,
    ],
    [
      "{ customer(where: {or: [{customerId: {in: []}}, {state: {notIn: []}}]}) { customerId } }",
      `SELECT "CUSTOMER_ID" FROM "CUSTOMER" WHERE "STATE" IS NOT NULL ORDER BY 1`,
    ],
    [
      '{ customer(where: {getOrders: {every: {shippedAt: {gt: "2000-01-01T00:00:00"}}}}) { customerId } }',
      `SELECT "CUSTOMER_ID" FROM "CUSTOMER" WHERE "CUSTOMER_ID" NOT IN
         (SELECT "CUSTOMER_ID" FROM "CUSTOMER_ORDER" WHERE "SHIPPED_AT" IS NULL) ORDER BY 1`,
    ],
    [
      "{ customer { getOrders(orderBy: [{total: DESC}], limit: 1) { orderId total orderDate } } }",
      `SELECT DISTINCT ON ("CUSTOMER_ID") "ORDER_ID", trim_scale("TOTAL"), "ORDER_DATE" FROM "CUSTOMER_ORDER"
       ORDER BY "CUSTOMER_ID", "TOTAL" DESC, "ORDER_ID"`,
    ],
    [
      "{ customerOrder(orderBy: [{getCustomer: {customerSince: DESC}}], limit: 20) { orderId } }",
      `SELECT "ORDER_ID" FROM "CUSTOMER_ORDER" JOIN "CUSTOMER" USING ("CUSTOMER_ID") ORDER BY "CUSTOMER_SINCE" DESC, 1 LIMIT 20`,
    ],
    [
      "{ orderLineByKey(lineNo: 1, orderId: 1005) { productId } customerProfileByKey(customerId: 7) { lastName } }",
      `SELECT "PRODUCT_ID", "LAST_NAME" FROM "ORDER_LINE", "CUSTOMER" WHERE "ORDER_ID" = 1005 AND "LINE_NO" = 1 AND "CUSTOMER_ID" = 7`,
    ],
    [
      "{ orderLine(where: {lineNo: {lt: 100000, gt: 3}}) { orderId } }",
      `SELECT "ORDER_ID" FROM "ORDER_LINE" WHERE "LINE_NO" > 3 ORDER BY 1`,
    ],
    [
      "{ customerOrderAggregate { groups(by: [status]) { key { status } count sum { total } max { orderDate } } } }",
      `SELECT "STATUS"::text, count(*), trim_scale(sum("TOTAL")), max("ORDER_DATE") FROM "CUSTOMER_ORDER" o GROUP BY o."STATUS" ORDER BY o."STATUS"`,
    ],
    [
      "{ product { getOrderLineAggregate { count sum { quantity } } getOrderLineConnection { totalCount } } }",
      `SELECT count("LINE_NO"), sum("QUANTITY"), count("LINE_NO") FROM "PRODUCT" LEFT JOIN "ORDER_LINE" USING ("PRODUCT_ID")
       GROUP BY "PRODUCT_ID" ORDER BY "PRODUCT_ID"`,
    ],
    [
      `{ customerProfile(filter: {
          filters: [{appliesTo: "CustomerProfile/Order", field: "CustomerProfile/Order/Total", operator: ">", value: "500"}]
          orderBy: [{appliesTo: "CustomerProfile/Order", field: "Total"}]
          limits: [{appliesTo: "CustomerProfile/Order", max: "1"}] }) { order { orderId } } }`,
      `SELECT DISTINCT ON ("CUSTOMER_ID") "ORDER_ID" FROM "CUSTOMER_ORDER" WHERE "TOTAL" > 500 ORDER BY "CUSTOMER_ID", "TOTAL", 1`,
    ],
  ])("%s", async (query, statement) => {
    const expected = await sql(statement);
    expect(expected).not.toHaveLength(0);
    expect(cells(await retail.data(query))).toEqual(expected);
  });

  test("all pages, joined, are the list", async () => {
    const query = `query ($after: String) { customerConnection(orderBy: [{state: DESC}], first: 17, after: $after) {
      nodes { customerId } pageInfo { hasNextPage endCursor } } }`;
    const seen = [];
    for (let info = { hasNextPage: true, endCursor: null }; info.hasNextPage;) {
      const { nodes, pageInfo } = (await retail.data(query, { after: info.endCursor })).customerConnection;
      seen.push(...cells(nodes));
      info = pageInfo;
    }
    expect(seen).toEqual(
      await sql(`SELECT "CUSTOMER_ID" FROM "CUSTOMER" ORDER BY "STATE" DESC NULLS LAST, 1`),
    );
  });

  test("explain lists one statement for each source", async () => {
    const query = "{ customer { getOrders { getOrderLine { quantity } } } }";
    const { extensions } = await retail.post(query, {}, { "x-dataspace-explain": "true" });
    expect(extensions!.explain.statements).toHaveLength(2);
  });
});
