/**
 * Shows that a look-up and a first page through a logical service cost the same over 1,000,000 orders as over
 * 100,000. Run with `npm run bench:logical`; it needs the tests' PostgreSQL server.
 */
import { readFileSync } from "node:fs";
import { createGateway, openDataspace } from "../src/index.js";
import { createDatabase } from "../test/support/databases.js";

const RETAIL = "dataspaces/retail";
const SIZES = [100_000, 1_000_000];
const ORDERS_PER_CUSTOMER = 5;
const ROUNDS = 7;
const REQUESTS_PER_ROUND = 200;

const PROFILE = "fullName order(limit: 3) { total line { productName quantity } }";
const QUERIES = {
  "by key": `query($id: Int!) { customerProfileByKey(customerId: $id) { ${PROFILE} } }`,
  "first page": `{ customerProfileConnection(first: 10) { nodes { ${PROFILE} } pageInfo { endCursor } } }`,
};

/** Replaces the example's rows, keeping its tables, indexes and products. */
function fill(orders: number): string {
  const customers = orders / ORDERS_PER_CUSTOMER;
  return `TRUNCATE crm."CUSTOMER", orders."CUSTOMER_ORDER" CASCADE;
    SET session_replication_role = replica;
    INSERT INTO crm."CUSTOMER" SELECT n, 'First' || n, 'Last' || n, NULL, 'CA', NULL, date '2020-01-01'
      FROM generate_series(1, ${customers}) n;
    INSERT INTO orders."CUSTOMER_ORDER" SELECT n, 1 + n % ${customers}, date '2024-01-01', 'OPEN', NULL, n % 1000
      FROM generate_series(1, ${orders}) n;
    INSERT INTO orders."ORDER_LINE" SELECT n, line, 1 + (n + line) % 20, 1, 9.5
      FROM generate_series(1, ${orders}) n, generate_series(1, 2) line;
    ANALYZE`;
}

async function start(orders: number) {
  const database = await createDatabase("postgres");
  const tables = ["crm", "orders"].map((name) => readFileSync(`${RETAIL}/data/${name}.sql`, "utf8"));
  await database.run(tables.join("\n") + fill(orders));
  const source = { url: database.url };
  const dataspace = await openDataspace(RETAIL, { config: { sources: { crm: source, orders: source } } });
  const gateway = await createGateway(dataspace);
  return {
    /** Milliseconds per request. */
    async time(query: string): Promise<number> {
      const started = performance.now();
      for (let request = 0; request < REQUESTS_PER_ROUND; request++) {
        const id = 1 + Math.floor((Math.random() * orders) / ORDERS_PER_CUSTOMER);
        const { data, errors } = await gateway.execute({ query, variables: { id } });
        if (errors || !JSON.stringify(data).includes("productName"))
          throw new Error(JSON.stringify({ data, errors }));
      }
      return (performance.now() - started) / REQUESTS_PER_ROUND;
    },
    async stop(): Promise<void> {
      await dataspace.close();
      await database.drop();
    },
  };
}

const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN;

const setups = [];
try {
  for (const size of SIZES) setups.push(await start(size));
  for (const [name, query] of Object.entries(QUERIES)) {
    const times: number[][] = SIZES.map(() => []);
    for (let round = 0; round < ROUNDS; round++) {
      for (const [index, setup] of setups.entries()) times[index]?.push(await setup.time(query));
    }
    const [small = NaN, large = NaN] = times.map(median);
    console.log(
      `${name}: ${small.toFixed(2)} ms and ${large.toFixed(2)} ms, ratio ${(large / small).toFixed(2)}`,
    );
  }
} finally {
  for (const setup of setups) await setup.stop();
}
