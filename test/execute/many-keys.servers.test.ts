import { expect, test } from "vitest";
import { createDatabase, describeWith } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { physicalServices } from "../support/physical-services.js";
import { serve } from "../support/served.js";

const describeOnServers = await describeWith("postgres", "mysql");
const COUNT = 100_000;

const FILL = {
  postgres: (table: string) =>
    `CREATE TABLE "${table}" AS SELECT n AS "ID", n AS "OTHER_ID" FROM generate_series(1, ${COUNT}) n; ANALYZE`,
  mysql: (table: string) =>
    `CREATE TABLE ${table} AS SELECT CAST(seq AS SIGNED) AS ID, CAST(seq AS SIGNED) AS OTHER_ID FROM seq_1_to_${COUNT}`,
};

describeOnServers("100,000 keys between two databases, on columns with no index", () => {
  test.each([
    ["postgres", "mysql"],
    ["mysql", "postgres"],
  ] as const)("from %s to %s", async (from, to) => {
    const [near, far] = [await createDatabase(from), await createDatabase(to)];
    await near.run(FILL[from]("PARENT"));
    await far.run(FILL[to]("CHILD"));
    const columns = { ID: "int", OTHER_ID: "int" };
    const directory = writeDataspace(
      physicalServices([
        {
          source: "near",
          name: "PARENT",
          columns,
          key: ["ID"],
          navigations: { getChildren: ["far/CHILD", "$to/OTHER_ID eq $from/ID", true] },
        },
        { source: "far", name: "CHILD", columns, key: ["ID"] },
      ]),
    );
    const served = await serve(directory, {
      config: { sources: { near: { url: near.url }, far: { url: far.url } } },
    });
    try {
      const joined = await served.explain("{ parent { id getChildren { id } } }");
      expect(joined.errors).toBeUndefined();
      const parents: { id: number; getChildren: { id: number }[] }[] = joined.data.parent;
      expect(
        parents.filter(({ id, getChildren }) => getChildren.length === 1 && getChildren[0]!.id === id),
      ).toHaveLength(COUNT);
      expect(joined.statements.length).toBeLessThan(25);

      const filtered = await served.explain(
        "{ parentAggregate(where: {getChildren: {some: {id: {gt: 1}}}}) { count } }",
      );
      expect(filtered.data).toEqual({ parentAggregate: { count: COUNT - 1 } });
      expect(filtered.statements).toHaveLength(2);
    } finally {
      await served.close();
      await Promise.all([near.drop(), far.drop()]);
    }
  });
});
