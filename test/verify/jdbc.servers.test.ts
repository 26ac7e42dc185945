import { expect, test } from "vitest";
import { writeDataspace } from "../support/dataspace.js";
import { CLASSPATH, createJdbcDatabase, describeWithJdbc } from "../support/jdbc.js";
import { physicalServices } from "../support/physical-services.js";
import { verified } from "./support.js";

const describeWithJava = await describeWithJdbc();

const columns = { ID: "int", NAME: "string?", CODE: "string?", PRICE: "decimal?", MADE: "dateTime?" };
const directory = writeDataspace(physicalServices([{ source: "db", name: "ITEM", columns, key: ["ID"] }]));

const SCRIPT = `
  CREATE TABLE ITEM (ID INTEGER PRIMARY KEY, NAME VARCHAR(20), CODE CHAR(4), PRICE DECIMAL(12, 2), MADE TIMESTAMP);
  INSERT INTO ITEM VALUES (1, 'Café', 'ab', -7.25, TIMESTAMP '2024-02-29 10:00:00.125'),
    (2, 'cafe ', 'AB', 0.5, TIMESTAMP '1999-12-31 23:59:59'), (3, NULL, NULL, NULL, NULL)`;

describeWithJava("verify, over JDBC", () => {
  test.each([
    // Unlike Oracle, H2 counts and sorts text in UTF-16 units.
    ["h2-oracle", ["textOrder", "like", "stringLength"]],
    ["h2-sqlserver", []],
    ["h2", []],
  ] as const)("on %s, finds the differences %j", { timeout: 300_000 }, async (engine, expected) => {
    const database = await createJdbcDatabase(engine);
    try {
      await database.run(SCRIPT);
      const found = await verified(
        directory,
        { java: { classpath: CLASSPATH }, sources: { db: database.source } },
        { columns: 2 },
      );
      expect(found.withStatus("different").map(({ operation }) => operation)).toEqual(expected);
      for (const difference of found.withStatus("different"))
        expect(JSON.stringify(difference)).toContain("😀");
      expect(found).toMatchObject({ problem: null, agrees: expected.length === 0 });
      expect(found.sampled).toHaveLength(5);
      expect(found.withStatus("same").map(({ operation }) => operation)).toEqual(
        expect.arrayContaining(["numberEquality", "textEquality", "paging", "batches", "joins"]),
      );
    } finally {
      await database.drop();
    }
  });
});
