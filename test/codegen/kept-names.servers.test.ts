import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSchema, findBreakingChanges, type GraphQLObjectType } from "graphql";
import { afterAll, beforeAll, beforeEach, expect, it } from "vitest";
import { describeSchemas } from "../../codegen/generate/describe-schemas.js";
import type { ImportOptions } from "../../codegen/import/import-options.js";
import { importSource } from "../../codegen/import/import-source.js";
import { loadModel, loadSoundModel } from "../../src/dataspace/load/load.js";
import { createDatabase, describeWith, type TestDatabase } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { serve } from "../support/served.js";
import { edit, read, snapshot } from "./folder.js";

const RELEASED = fileURLToPath(new URL("../released/fixtures/094d398", import.meta.url));

const HARBOUR = `
  CREATE TYPE mood AS ENUM ('calm', 'rough');
  CREATE TABLE port (id int PRIMARY KEY, first_name text);
  CREATE TABLE ship (id int PRIMARY KEY, home_id int REFERENCES port, status mood);
  CREATE FUNCTION toll(tons int) RETURNS int STABLE LANGUAGE sql AS 'SELECT tons * 2';
  INSERT INTO port VALUES (1, 'Oslo'), (2, 'Bergen');
  INSERT INTO ship VALUES (7, 1, 'calm');`;

/** Each of these would take a name of the harbour's. */
const RIVALS = `
  ALTER TABLE ship ADD away_id int DEFAULT 2 REFERENCES port, ADD _id text DEFAULT 'x', ADD filter mood;
  ALTER TABLE port ADD "firstName" text, ADD get_ship text, ADD get_ships text;
  CREATE TABLE "Port" (id int PRIMARY KEY);
  CREATE TABLE ship_status (id int PRIMARY KEY);
  CREATE TABLE ship_group (id int PRIMARY KEY);
  CREATE TABLE ship_change (id int PRIMARY KEY);
  CREATE TABLE ship_connection (id int PRIMARY KEY);
  CREATE TABLE ship_by_key (id int PRIMARY KEY);
  CREATE FUNCTION toll(flag bool) RETURNS int STABLE LANGUAGE sql AS 'SELECT 0';
  CREATE FUNCTION ship() RETURNS int STABLE LANGUAGE sql AS 'SELECT 0';
  CREATE FUNCTION create_ship() RETURNS int LANGUAGE sql AS 'SELECT 0';
  CREATE SCHEMA archive;
  CREATE TABLE archive.ship (id int PRIMARY KEY, port_id int REFERENCES port);
  CREATE FUNCTION archive.toll(tons int) RETURNS int STABLE LANGUAGE sql AS 'SELECT 1';
  INSERT INTO archive.ship VALUES (99, 1);`;

(await describeWith("postgres"))("the names that import gives", () => {
  let database: TestDatabase;
  let into: string;
  const run = (options: Partial<ImportOptions> = {}) =>
    importSource(database.url, {
      into,
      source: "db",
      schema: "public",
      writable: true,
      routines: true,
      ...options,
    });
  const schema = async () => buildSchema(describeSchemas(await loadSoundModel(into, {})).sdl);
  const fieldsOf = async (type: string) =>
    Object.keys(((await schema()).getType(type) as GraphQLObjectType).getFields());
  const navigationsOf = async (type: string) =>
    (await fieldsOf(type)).filter((name) => /^get(?!.*(Connection|Aggregate)$)/.test(name));

  async function answer(query: string) {
    const served = await serve(into);
    return served.graphql(query).finally(() => served.close());
  }

  beforeAll(async () => {
    database = await createDatabase("postgres");
  });
  beforeEach(async () => {
    await database.run("DROP SCHEMA IF EXISTS public, archive CASCADE; CREATE SCHEMA public");
    into = writeDataspace({});
  });
  afterAll(() => database.drop());

  it.each([1, 2] as const)("stay as rivals come and go, in edition %i", async (edition) => {
    await database.run(HARBOUR);
    await run({ edition });
    const first = await schema();
    await database.run(RIVALS);
    await run();
    const { warnings } = await run({ schema: "archive" });
    expect(warnings.filter((each) => each.includes("is numbered, because"))).toHaveLength(
      edition === 1 ? 2 : 0,
    );
    expect(findBreakingChanges(first, await schema())).toEqual([]);
    const ships = edition === 1 ? "getShip" : "getShips";
    expect(
      await answer(
        `{ toll(tons: 2) ship { id getPort { firstName ships: ${ships} { id } } getPortByAwayId { id } } }`,
      ),
    ).toEqual({
      data: {
        toll: 4,
        ship: [{ id: 7, getPort: { firstName: "Oslo", ships: [{ id: 7 }] }, getPortByAwayId: { id: 2 } }],
      },
    });
    if (edition === 2) {
      expect(
        await answer(
          "{ tollByFlag(flag: true) archiveToll(tons: 2) ship { _id } portByKey(id: 1) { getArchiveShips { id } } }",
        ),
      ).toEqual({
        data: {
          tollByFlag: 0,
          archiveToll: 1,
          ship: [{ _id: "x" }],
          portByKey: { getArchiveShips: [{ id: 99 }] },
        },
      });
      expect(await fieldsOf("Mutation")).toContain("createArchiveShip");
    }

    const [second, files] = [await schema(), snapshot(into)];
    expect((await run()).changes).toEqual([]);
    expect(snapshot(into)).toEqual(files);

    await database.run("DROP TABLE public.ship; DROP FUNCTION toll(int); ALTER TABLE port DROP first_name");
    await run();
    const rootFields = Object.keys(second.getQueryType()!.getFields());
    const left = await fieldsOf("Query");
    expect(rootFields.filter((name) => !left.includes(name) && !name.startsWith("shipBy"))).toEqual([
      "ship",
      "shipAggregate",
      "shipConnection",
      "toll",
    ]);
    expect(rootFields).toEqual(expect.arrayContaining(left));
    expect(read(into, "graphql-names.yaml")).not.toContain("ld:db/ship.ds");
  });

  it("stay in a dataspace that the release imported, where a deleted navigation stays deleted", async () => {
    await database.run(readFileSync(join(RELEASED, "library.sql"), "utf8"));
    cpSync(join(RELEASED, "library"), into, { recursive: true });
    rmSync(join(into, "Books.ws"));
    edit(
      into,
      "db/author.ds",
      /\(::pragma function [^\n]*\ndeclare function author:getBookListByAuthorId[^}]*};/,
      "",
    );
    const [before, navigations] = [await schema(), await navigationsOf("Author")];
    await database.run("ALTER TABLE book DROP CONSTRAINT book_translator_id_fkey");
    await run();
    expect(await navigationsOf("Book")).toContain("getAuthorByAuthorId");
    expect(navigations).toEqual(expect.arrayContaining(await navigationsOf("Author")));
    expect(
      findBreakingChanges(before, await schema()).filter(({ description }) => /ByAuthorId/.test(description)),
    ).toEqual([]);
  });

  it("stay through a renamed column and a new edition, and give way to a function of yours", async () => {
    await database.run(HARBOUR);
    await run();
    writeFileSync(
      join(into, "db/ship.ds"),
      `${read(into, "db/ship.ds")}\ndeclare function ship:getCrew($s as element(ship:ship)) { 1 };`,
    );
    edit(into, "dataspace.yaml", /^/, "edition: 2\n");
    await database.run(`ALTER TABLE ship RENAME home_id TO base_id; CREATE TABLE crew (id int PRIMARY KEY);
      ALTER TABLE ship ADD away_id int REFERENCES port, ADD crew_id int REFERENCES crew`);
    await run();
    expect(await navigationsOf("Port")).toEqual(["getShipsByAwayId", "getShip"]);
    expect((await navigationsOf("Ship")).sort()).toEqual(["getCrewByCrewId", "getPort", "getPortByAwayId"]);
  });

  it("stay in another source when a table is dropped by deleting its file", async () => {
    await database.run(HARBOUR);
    await run();
    await run({ source: "copy" });
    const before = await fieldsOf("Mutation");
    rmSync(join(into, "db/port.ds"));
    await run({ tables: ["ship"] });
    expect(before).toEqual(expect.arrayContaining(await fieldsOf("Mutation")));
  });

  it("yield to the configuration, and are refused when their file is damaged", async () => {
    await database.run("CREATE TABLE contact (id int PRIMARY KEY, _id text)");
    await run({ edition: 2 });
    expect(await fieldsOf("Contact")).toEqual(["id", "_id"]);
    edit(into, "dataspace.yaml", /$/, 'services: { "ld:db/contact.ds": { fieldNames: { id: _id } } }\n');
    expect(await fieldsOf("Contact")).toEqual(["_id", "id"]);
    edit(into, "graphql-names.yaml", ": _id", ": not a name");
    expect((await loadModel(into)).configErrors).toMatchObject([{ file: "graphql-names.yaml" }]);
  });

  it("leave out an extension's views in edition 2, unless they are asked for", async () => {
    await database.run(
      "CREATE TABLE book (id int); CREATE VIEW brought AS SELECT 1 AS n; ALTER EXTENSION plpgsql ADD VIEW brought",
    );
    try {
      expect((await run()).warnings).toContainEqual(
        expect.stringContaining("brought is a view of an extension"),
      );
      into = writeDataspace({});
      await run({ edition: 2 });
      expect(await fieldsOf("Query")).not.toContain("brought");
      await run({ tables: ["brought"] });
      await run();
      expect(await fieldsOf("Query")).toContain("brought");
    } finally {
      await database.run("ALTER EXTENSION plpgsql DROP VIEW brought");
    }
  });

  it("follow the foreign keys of partitions", async () => {
    await database.run(`
      CREATE TABLE buyer (id int PRIMARY KEY); CREATE TABLE clerk (id int PRIMARY KEY);
      CREATE TABLE shop (id int PRIMARY KEY) PARTITION BY RANGE (id); CREATE TABLE shop_a PARTITION OF shop DEFAULT;
      CREATE TABLE sale (year int, buyer_id int, clerk_id int, shop_id int REFERENCES shop, other int) PARTITION BY LIST (year);
      CREATE TABLE sale_a PARTITION OF sale FOR VALUES IN (1) PARTITION BY LIST (other);
      CREATE TABLE sale_a1 PARTITION OF sale_a DEFAULT;
      CREATE TABLE sale_b (other int, shop_id int, clerk_id int, buyer_id int, year int);
      ALTER TABLE sale ATTACH PARTITION sale_b FOR VALUES IN (2);
      ALTER TABLE sale_a ADD FOREIGN KEY (buyer_id) REFERENCES buyer, ADD FOREIGN KEY (other) REFERENCES buyer;
      ALTER TABLE sale_b ADD FOREIGN KEY (buyer_id) REFERENCES buyer, ADD FOREIGN KEY (other) REFERENCES clerk,
        ADD FOREIGN KEY (clerk_id) REFERENCES clerk`);
    const { warnings } = await run();
    expect(await navigationsOf("Sale")).toEqual(["getShop", "getBuyer", "getClerk"]);
    expect(warnings.filter((each) => each.includes("foreign key"))).toEqual([
      expect.stringContaining("sale_a_other_fkey gives no navigation"),
      expect.stringContaining("only some partitions have foreign key sale_b_clerk_id_fkey"),
      expect.stringContaining("sale_b_other_fkey gives no navigation"),
    ]);
  });
});
