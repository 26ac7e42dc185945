import { appendFileSync, existsSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { createServer, type AddressInfo } from "node:net";
import { join } from "node:path";
import { afterAll, beforeAll, beforeEach, expect, it } from "vitest";
import type { ImportOptions } from "../../codegen/import/import-options.js";
import { importSource } from "../../codegen/import/import-source.js";
import { loadModel } from "../../src/dataspace/load/load.js";
import { createDatabase, describeWith, type TestDatabase } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { edit, read, snapshot } from "./folder.js";

const SHOP = `
  DROP TABLE IF EXISTS note, sale, shop, person;
  CREATE TABLE person (id int PRIMARY KEY, name varchar(20), secret varchar(20));
  CREATE TABLE shop (id int PRIMARY KEY);
  CREATE TABLE sale (id int PRIMARY KEY, person_id int, shop_id int,
    CONSTRAINT sale_person FOREIGN KEY (person_id) REFERENCES person (id));`;

const ADDED = `
(: Ours. :)
declare namespace note = "ld:db/shop";
(::pragma function <f:function xmlns:f="urn:annotations.ld.bea.com" kind="read" visibility="public"/>::)
declare function person:named($name as xs:string) as element(person:person)* { person:person()[name eq $name] };
`;

async function closedPort() {
  const server = createServer();
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

for (const server of ["postgres", "mysql"] as const) {
  (await describeWith(server))(`importing again from ${server}`, () => {
    let database: TestDatabase;
    let into: string;
    const run = (options: Partial<ImportOptions> = {}, url = database.url) =>
      importSource(url, { into, source: "db", ...options });
    const dropForeignKey = `ALTER TABLE sale DROP ${server === "mysql" ? "FOREIGN KEY" : "CONSTRAINT"} sale_person`;

    /** By name, the visibility of each function. The dataspace must load without a complaint. */
    async function functions() {
      const model = await loadModel(into);
      expect(model.diagnostics).toEqual([]);
      return Object.fromEntries(
        model.services.flatMap((service) =>
          service.functions.map((each) => [`${service.name}.${each.name.local}`, each.visibility]),
        ),
      );
    }

    beforeAll(async () => {
      database = await createDatabase(server);
    });
    beforeEach(async () => {
      await database.run(SHOP);
      into = writeDataspace({});
    });
    afterAll(() => database.drop());

    it("changes no byte when the database is the same, edited or not", async () => {
      await run();
      appendFileSync(join(into, "db/person.ds"), ADDED);
      edit(into, "db/sale.ds", 'kind="read" visibility="public"', 'kind="read" visibility="protected"');
      const before = snapshot(into);
      expect(await run()).toEqual({ services: 3, changes: [], warnings: [], startedWithoutEdition: false });
      expect(snapshot(into)).toEqual(before);
    });

    it("follows the database, says what changed, and ends where a first import would", async () => {
      await run();
      await database.run(`
        ${dropForeignKey};
        ALTER TABLE person DROP COLUMN secret, ADD COLUMN born date;
        ALTER TABLE person ${server === "mysql" ? "MODIFY name" : "ALTER name TYPE"} varchar(40);
        ALTER TABLE sale DROP ${server === "mysql" ? "PRIMARY KEY" : "CONSTRAINT sale_pkey"}, ADD PRIMARY KEY (shop_id, id);
        DROP TABLE shop;
        CREATE TABLE note (id int PRIMARY KEY, person_id int, FOREIGN KEY (person_id) REFERENCES person (id))`);
      expect((await run()).changes).toEqual([
        "db/note.ds: new",
        "db/person.ds: changed column name, added column born, added navigation getNote, removed column secret, removed navigation getSale",
        "db/sale.ds: changed column shop_id, removed navigation getPerson, changed key",
        "db/shop.ds: removed",
      ]);
      const renewed = snapshot(into);
      into = writeDataspace({});
      await run();
      expect(renewed).toEqual(snapshot(into));
    });

    it("keeps what people added, changed and deleted", async () => {
      await run();
      const target = '<relationshipTarget roleName="Mine" roleNumber="1" XDS="ld:db/shop.ds"/>';
      appendFileSync(join(into, "db/person.ds"), ADDED);
      edit(into, "db/person.ds", "</x:xds>", `  ${target}\n</x:xds>`);
      edit(into, "db/person.ds", 'kind="create" visibility="protected"', 'kind="create" visibility="public"');
      edit(into, "db/person.ds", /<field xpath="secret".*?<\/field>/s, "");
      edit(into, "db/schemas/person.xsd", /<xs:element name="secret".*?<\/xs:element>/s, "");
      await database.run(`
        ALTER TABLE person ADD COLUMN born date;
        CREATE TABLE note (id int PRIMARY KEY, person_id int, FOREIGN KEY (person_id) REFERENCES person (id))`);

      expect((await run()).warnings).toEqual([]);
      const text = read(into, "db/person.ds");
      expect(text).toContain(ADDED);
      expect(text).toContain(target);
      expect(text + read(into, "db/schemas/person.xsd")).toMatch(/^(?!.*secret).*xpath="born".*name="born"/s);
      expect(await functions()).toMatchObject({
        "person.named": "public",
        "person.getNote": "public",
        "person.createPerson": "public",
        "person.updatePerson": "protected",
      });
      expect(await run()).toMatchObject({ changes: [], warnings: [] });
    });

    it("keeps the service of a dropped table if it was edited or is used", async () => {
      await run();
      appendFileSync(join(into, "db/sale.ds"), "(: Ours. :)\n");
      await database.run("DROP TABLE sale, person");
      expect((await run()).warnings).toEqual([
        "db/sale.ds stands for nothing in the source. It stays, because it was edited.",
        "db/person.ds stands for nothing in the source. It stays, because db/sale.ds refers to it.",
      ]);
      expect(await functions()).toHaveProperty(["sale.getPerson"]);
      rmSync(join(into, "db/sale.ds"));
      expect((await run()).changes).toEqual(["db/person.ds: removed"]);
      expect(readdirSync(join(into, "db/schemas"))).toEqual(["shop.xsd", "shop_KEY.xsd"]);
    });

    it("drops the update procedure and the key's schema with the key", async () => {
      await run();
      appendFileSync(join(into, "db/shop.ds"), "(: Ours. :)\n");
      await database.run(
        `ALTER TABLE shop DROP ${server === "mysql" ? "PRIMARY KEY" : "CONSTRAINT shop_pkey"}`,
      );
      expect((await run()).changes).toEqual([
        "db/shop.ds: changed column id, removed key, changed procedure createShop, removed procedure updateShop",
      ]);
      expect(await functions()).not.toHaveProperty(["shop.updateShop"]);
      expect(existsSync(join(into, "db/schemas/shop_KEY.xsd"))).toBe(false);
    });

    it("adds tables one by one, with --writable for those named alone", async () => {
      expect((await run({ tables: ["SALE"] })).warnings).toEqual([
        expect.stringMatching(
          /^sale: foreign key sale_person gives no navigation, because .*person is not imported/,
        ),
      ]);
      await run({ tables: ["person"], writable: true });
      const all = await functions();
      expect(all).toMatchObject({
        "sale.getPerson": "public",
        "sale.createSale": "protected",
        "person.createPerson": "public",
      });
      expect(all).not.toHaveProperty(["shop.shop"]);
    });

    it("writes nothing while a file that it must merge is broken, or is something else", async () => {
      await run({ tables: ["sale"] });
      writeFileSync(join(into, "db/shop.ds"), 'declare function local:mine() { "logical" };');
      const before = snapshot(into);
      await expect(run()).rejects.toThrow("db/shop.ds should hold a physical service of shop.");
      expect(snapshot(into)).toEqual(before);
      appendFileSync(join(into, "db/sale.ds"), "declare function sale:broken( {");
      await expect(run()).rejects.toMatchObject({ code: "XPST0003", location: { file: "db/sale.ds" } });
      expect(existsSync(join(into, "db/person.ds"))).toBe(false);
    });

    it("refuses in one line, and writes nothing", async () => {
      await expect(run({ tables: ["persn"] })).rejects.toThrow(
        /^Schema "\w+" has no table or view "persn"\. Did you mean "person"\?$/,
      );
      await expect(run({ schema: "nowhere" })).rejects.toThrow(/^There is no schema "nowhere"\..*$/);
      await expect(run({}, `${server}://ana:hunter2@127.0.0.1:${await closedPort()}/shop`)).rejects.toThrow(
        /^Source "db" is unavailable: the connection was refused\.$/,
      );
      await database.run("DROP TABLE sale, shop, person");
      await expect(run()).rejects.toThrow(/^Schema "\w+" has no tables or views\..*$/);
      expect(readdirSync(into)).toEqual([]);
    });
  });
}

(await describeWith("postgres"))("importing from several schemas", () => {
  let database: TestDatabase;
  beforeAll(async () => {
    database = await createDatabase("postgres");
  });
  afterAll(() => database.drop());

  it("joins them in one source", async () => {
    await database.run(`
      CREATE SCHEMA a; CREATE TABLE a.item (id int PRIMARY KEY);
      CREATE SCHEMA b; CREATE TABLE b.item (id int PRIMARY KEY, original int REFERENCES a.item)`);
    const into = writeDataspace({});
    await importSource(database.url, { into, source: "db", schema: "b" });
    expect((await importSource(database.url, { into, source: "db", schema: "a" })).changes).toEqual([
      "db/item_2.ds: new",
      "db/item.ds: added navigation getItem",
      expect.stringMatching(/^graphql-names.yaml: kept Item,/),
    ]);
    expect((await loadModel(into)).diagnostics).toEqual([]);
  });
});
