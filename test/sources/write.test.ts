import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { XS } from "../../src/xsd/builtin-types.js";
import { writeDataspace } from "../support/dataspace.js";
import { open } from "./support/connect.js";
import { addCounter, counters, writeRowsScript, writeRowsSuite } from "./support/write-rows-suite.js";
import { declare, rolledBack, scan } from "./support/write-tables.js";
import { writeValuesScript, writeValuesSuite } from "./support/write-values-suite.js";

const directory = writeDataspace({
  "db.sql": writeValuesScript("embedded") + writeRowsScript("embedded"),
  "other.sql": `CREATE TABLE counters (id integer PRIMARY KEY, n integer);
    CREATE FUNCTION size() RETURNS bigint LANGUAGE sql AS 'SELECT count(*) FROM counters';
    CREATE VIEW sizes AS SELECT size();`,
});
const sources = open(
  {
    db: { embedded: true, init: "db.sql" },
    other: { embedded: true, init: "other.sql" },
    absent: { embedded: true, init: "absent.sql" },
  },
  directory,
);
beforeAll(() => sources.get("db")!.connect(), 60_000);
afterAll(() => sources.close());

describe("embedded sources in one transaction", () => {
  const others = declare("counters", { id: XS.int, n: XS.int }, { source: "other" });
  const sizes = declare("sizes", { size: XS.int }, { source: "other" });

  test("share the connection, which other requests wait for", async () => {
    let outside;
    await rolledBack(sources, async (transaction) => {
      await Promise.all([scan(transaction, counters.table), addCounter(transaction, "1")]);
      outside = scan(sources.get("other")!, others.table);
      await addCounter(transaction, "2", others);
      expect(await scan(transaction, others.table)).toEqual([["2", "0"]]);
      await expect(scan(transaction, { ...others.table, source: "absent" })).rejects.toThrow(
        "does not exist",
      );
    });
    expect(await outside).toEqual([]);
  });

  test("keep their own search paths after a failure", () =>
    rolledBack(sources, async (transaction) => {
      await addCounter(transaction, "1", others);
      await addCounter(transaction, "2", others);
      await addCounter(transaction, "1");
      await expect(transaction.attempt(() => addCounter(transaction, "1", others))).rejects.toThrow(
        "same value",
      );
      expect(await scan(transaction, sizes.table)).toEqual([["2"]]);
    }));
});

writeValuesSuite("embedded", () => sources);
writeRowsSuite(() => sources);
