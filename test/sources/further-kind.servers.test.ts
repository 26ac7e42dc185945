import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { importSource } from "../../codegen/import/import-source.js";
import type { DatabaseKind } from "../../src/sources/sql/databases/database-kind.js";
import { openDatabase } from "../../src/sources/sql/databases/open-database.js";
import { createDatabase, describeWith } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { serve } from "../support/served.js";

// The registry, as it is with one more line. The further kind keeps its data in PostgreSQL.
vi.mock(import("../../src/sources/sql/databases/registry.js"), async (original) => {
  const registry = await original();
  const { driver, commands, dialect, writes, routines, introspection } = registry.POSTGRES_KIND;
  const TOY_KIND: DatabaseKind = {
    title: "Toy",
    schemes: ["toy"],
    driver: (url, ...rest) => driver(url.replace(/^toy/, "postgres"), ...rest),
    commands,
    dialect,
    writes,
    routines,
    introspection: async () => ({ ...(await introspection()), providerId: "Toy" }),
  };
  return { ...registry, TOY_KIND };
});

(await describeWith("postgres"))("a kind of database that only the registry knows", () => {
  test("is imported, read with pushdown, and written", async () => {
    const database = await createDatabase("postgres");
    onTestFinished(() => database.drop());
    await database.run(
      "CREATE TABLE ship (id int PRIMARY KEY, name text); INSERT INTO ship VALUES (1, 'Ada'), (2, 'Bo')",
    );
    const into = writeDataspace({});
    await importSource(database.url.replace(/^\w+/, "toy"), { into, source: "db", writable: true });
    expect(readFileSync(join(into, "db/ship.ds"), "utf8")).toContain('providerId="Toy"');

    const served = await serve(into);
    onTestFinished(() => served.close());
    const read = await served.explain("{ ship(where: { id: { eq: 2 } }) { name } }");
    expect(read).toMatchObject({ data: { ship: [{ name: "Bo" }] }, statements: [{ rows: 1 }] });
    const written = await served.graphqlOnce(
      'mutation { createShip(input: [{ id: 3, name: "Cy" }]) { id } }',
    );
    expect(written.errors).toBeUndefined();
    const stored = await openDatabase(database.url, "db");
    onTestFinished(() => stored.close());
    expect(await stored.query("SELECT name FROM ship WHERE id = 3")).toEqual([["Cy"]]);
  });

  test("is offered for a URL of no known kind", async () => {
    await expect(openDatabase("other://host/db", "db")).rejects.toThrow("toy://");
  });

  test("refuses a setting of another kind", async () => {
    await expect(openDatabase("toy://host/db", "db", 1, { pgbouncer: true })).rejects.toThrow(
      'Source "db" has `pgbouncer: true`, but is not PostgreSQL.',
    );
  });
});
