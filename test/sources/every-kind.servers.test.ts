import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from "vitest";
import { importSource } from "../../codegen/import/import-source.js";
import { createDatabase, describeWith, type TestDatabase } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { serve } from "../support/served.js";
import { listen, rateOf, RATES_PROLOG, record, schema, startRates } from "./web-service/rates.js";

const describeOnBoth = await describeWith("postgres", "mysql");

const CURRENCIES = ["GBP", "JPY"];
const CUSTOMERS = Array.from({ length: 60 }, (_, index) => ({
  id: index + 1,
  currency: CURRENCIES[index % 2]!,
}));
const read = '(::pragma function <function kind="read" visibility="public"/>::)';

const VIEW = `${RATES_PROLOG}
  declare namespace crm = "ld:crm/customer"; declare namespace shop = "ld:shop/purchase"; declare namespace list = "ld:list/prices";
  import schema namespace v = "ld:Account" at "ld:Account.xsd";
  ${read} declare function v:accounts() as element(v:Account)* {
    for $c in crm:customer()
    return <v:Account>
      <id>{data($c/id)}</id>
      <rate?>{${rateOf("data($c/currency)")}}</rate>
      <safeRate>{fn-bea:fail-over(${rateOf("data($c/currency)")}, 1)}</safeRate>
      {for $p in shop:purchase() where $p/customer_id eq $c/id
       return <line>{for $l in list:prices() where $l/sku eq $p/sku return <cost>{$l/price * $p/quantity}</cost>}</line>}
    </v:Account>
  };`;

const ACCOUNT = record(
  "Account",
  `<xs:element name="id" type="xs:int"/><xs:element name="rate" type="xs:decimal" minOccurs="0"/>
  <xs:element name="safeRate" type="xs:decimal"/>
  ${record("line", '<xs:element name="cost" type="xs:decimal"/>').replace('"line"', '"line" minOccurs="0" maxOccurs="unbounded"')}`,
);

describeOnBoth("PostgreSQL, MariaDB, a CSV file and a SOAP service in one query", () => {
  let crm: TestDatabase;
  let shop: TestDatabase;
  let rates: Awaited<ReturnType<typeof startRates>>;
  let into: string;

  beforeAll(async () => {
    [crm, shop, rates] = await Promise.all([
      createDatabase("postgres"),
      createDatabase("mysql"),
      startRates(),
    ]);
    await crm.run(`CREATE TABLE customer (id int PRIMARY KEY, currency text NOT NULL);
      INSERT INTO customer VALUES ${CUSTOMERS.map(({ id, currency }) => `(${id}, '${currency}')`).join()}`);
    await shop.run(`CREATE TABLE purchase (id int PRIMARY KEY, customer_id int NOT NULL, sku varchar(9) NOT NULL, quantity int NOT NULL);
      INSERT INTO purchase VALUES ${CUSTOMERS.map(({ id }) => `(${2 * id}, ${id}, '007', ${id}), (${2 * id + 1}, ${id}, '010', 1)`).join()}`);
    into = writeDataspace({
      "prices.csv": "sku,price\n007,2.50\n010,0.10\n",
      "Account.ds": VIEW,
      "Account.xsd": schema("ld:Account", ACCOUNT, ""),
    });
    await importSource(crm.url, { into, source: "crm" });
    await importSource(shop.url, { into, source: "shop" });
    await importSource(join(into, "prices.csv"), { into, source: "list" });
    await importSource(`${rates.url}?wsdl`, { into, source: "rates", reads: ["getRate"] });
  });
  afterAll(() => Promise.all([crm.drop(), shop.drop()]));

  async function open(pushdown = true, down?: string) {
    rates.state.calls.length = 0;
    if (down) {
      const { url, stop } = await listen();
      stop();
      vi.stubEnv(down, down === "RATES_URL" ? url : url.replace("http://", "mysql://root@") + "/shop");
    }
    const served = await serve(into, { pushdown });
    onTestFinished(async () => {
      vi.unstubAllEnvs();
      rates.state.wait = () => sleep(0);
      await served.close();
    });
    return served;
  }

  const ALL = "{ accounts { id rate line { cost } } }";
  const expected = CUSTOMERS.map(({ id, currency }) => ({
    id,
    rate: currency === "GBP" ? "1.25" : "0.007",
    line: [{ cost: String(2.5 * id) }, { cost: "0.1" }],
  }));

  it.each([true, false])(
    "reads each once, and calls once for each currency (pushdown %s)",
    async (pushdown) => {
      const { data, errors, statements } = await (await open(pushdown)).explain(ALL);
      expect(errors).toBeUndefined();
      expect(data.accounts).toEqual(expected);
      expect(rates.state.calls.toSorted()).toEqual(CURRENCIES);
      expect(statements.map(({ source }) => source).sort()).toEqual([
        "crm",
        expect.stringContaining("prices"),
        "rates",
        "rates",
        "shop",
      ]);
    },
  );

  it("does not call the service for a query that leaves its fields out", async () => {
    expect((await (await open()).graphql("{ accounts { id } }")).data.accounts).toHaveLength(60);
    expect(rates.state.calls).toEqual([]);
  });

  it("waits for slow sources at the same time", async () => {
    const { graphqlOnce } = await open();
    const holder = new pg.Client(crm.url);
    await holder.connect();
    onTestFinished(() => holder.end());
    await holder.query("BEGIN; LOCK TABLE customer");
    // No source answers until all three calls are waiting, so taking them in turn would never end.
    let release = () => {};
    const released = new Promise<void>((resolve) => (release = resolve));
    rates.state.wait = () => released;
    const pending = graphqlOnce(`
      {
        a: getRate(request: { currency: "GBP" }) {
          rate
        }
        customer(limit: 1) {
          id
        }
        b: getRate(request: { currency: "JPY" }) {
          rate
        }
      }
    `);
    const blocked =
      "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'";
    await expect
      .poll(async () => [rates.state.underWay, await crm.run(blocked)], { timeout: 8000 })
      .toEqual([2, [["1"]]]);
    release();
    await holder.query("COMMIT");
    expect(await pending).toEqual({
      data: { a: { rate: "1.25" }, customer: [{ id: 1 }], b: { rate: "0.007" } },
    });
  });

  it("gives the other fields, and the alternative of fail-over, while the service is down", async () => {
    const { data, errors } = await (
      await open(true, "RATES_URL")
    ).graphql("{ accounts { id rate safeRate line { cost } } }");
    expect(data.accounts).toEqual(expected.map((account) => ({ ...account, rate: null, safeRate: "1" })));
    expect(errors[0]).toMatchObject({
      message: 'Web service "rates" (getRate) cannot be reached (ECONNREFUSED).',
      path: ["accounts", 0, "rate"],
      extensions: { code: "SOURCE_UNAVAILABLE" },
    });
  });

  it("gives the other fields while a database is down", async () => {
    const { data, errors } = await (
      await open(true, "SHOP_URL")
    ).graphql(`{
      accounts(limit: 1) { id rate line { cost } } prices { sku }
      purchase { id } purchaseAggregate { count } purchaseConnection { nodes { id } } }`);
    expect(data).toEqual({
      accounts: [{ id: 1, rate: "1.25", line: [] }],
      prices: [{ sku: "007" }, { sku: "010" }],
      purchase: [],
      purchaseAggregate: null,
      purchaseConnection: null,
    });
    const paths = errors.map(({ path }: { path: string[] }) => path.join(".")).sort();
    expect(paths).toEqual([
      "accounts.0.line",
      "purchase",
      "purchaseAggregate.count",
      "purchaseConnection.nodes",
    ]);
  });
});
