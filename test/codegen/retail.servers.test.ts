import { cpSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, expect, it } from "vitest";
import { importSource } from "../../codegen/import/import-source.js";
import { createDatabase, describeWith, type TestDatabase } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { read, snapshot } from "./folder.js";

const RETAIL = fileURLToPath(new URL("../../dataspaces/retail", import.meta.url));

(await describeWith("postgres"))("the retail example", () => {
  let database: TestDatabase;
  beforeAll(async () => {
    database = await createDatabase("postgres");
    await database.run(read(RETAIL, "data/crm.sql") + read(RETAIL, "data/orders.sql"));
  });
  afterAll(() => database.drop());

  it("has the physical services that import writes", async () => {
    const into = writeDataspace({});
    cpSync(RETAIL, into, { recursive: true });
    for (const source of ["crm", "orders"])
      await importSource(database.url, { into, source, schema: source, writable: true });
    expect(snapshot(into)).toEqual(snapshot(RETAIL));
  });

  it("has orders that equal their lines and follow their customer's first day", async () => {
    expect(
      await database.run(`
        SELECT count(*), count(*) FILTER (WHERE "ORDER_DATE" >= "CUSTOMER_SINCE" AND "TOTAL" =
          (SELECT sum("QUANTITY" * "UNIT_PRICE") FROM orders."ORDER_LINE" l WHERE l."ORDER_ID" = o."ORDER_ID"))
        FROM orders."CUSTOMER_ORDER" o LEFT JOIN crm."CUSTOMER" USING ("CUSTOMER_ID")`),
    ).toEqual([["1000", "1000"]]);
  });
});
