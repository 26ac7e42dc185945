import { afterAll, beforeAll, beforeEach, describe, expect, it } from "vitest";
import { createDatabase, describeWith, type TestDatabase } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { physicalServices } from "../support/physical-services.js";
import { serve, type Served } from "../support/served.js";

const SCRIPTS = {
  postgres: `CREATE TABLE wish (id serial PRIMARY KEY, title varchar(20) NOT NULL CHECK (title <> 'bad'));
    CREATE FUNCTION add_wish(t text) RETURNS text LANGUAGE sql AS 'INSERT INTO wish (title) VALUES (t) RETURNING title';
    CREATE FUNCTION nap() RETURNS text LANGUAGE sql AS 'SELECT pg_sleep(20)::text'`,
  mysql: `CREATE TABLE wish (id int AUTO_INCREMENT PRIMARY KEY, title varchar(20) NOT NULL CHECK (title <> 'bad'));
    CREATE FUNCTION add_wish(t text) RETURNS text BEGIN INSERT INTO wish (title) VALUES (t); RETURN t; END;
    CREATE FUNCTION nap() RETURNS text RETURN SLEEP(20)`,
};

const stored = (name: string) =>
  `(::pragma function <function style="storedProcedure" nativeName="${name}"/>::)`;
const PROLOG = `declare namespace s = "ld:Stored"; declare namespace d = "ld:Desk"; declare namespace w = "ld:db/wish";`;
const files = {
  ...physicalServices([{ source: "db", name: "wish", columns: { id: "int", title: "string" }, key: ["id"] }]),
  "Stored.ds": `(::pragma xfl <xfl><relationalDB name="db"/></xfl>::)
    import schema namespace w = "ld:db/wish" at "ld:db/schemas/wish.xsd"; declare namespace s = "ld:Stored";
    ${stored("add_wish")} declare function s:add($title as xs:string) as xs:string external;
    ${stored("add_wish")} declare function s:unlisted($title as xs:string) as xs:string external;
    ${stored("nap")} declare function s:nap() as xs:string external;
    (::pragma function <function style="sqlQuery">
      <sql isSubquery="true">INSERT INTO wish (title) VALUES (?) RETURNING id, title</sql></function>::)
    declare function s:insert($title as xs:string) as element(w:wish)* external;`,
  "Desk.ds": `import schema namespace w = "ld:db/wish" at "ld:db/schemas/wish.xsd";
    declare namespace s = "ld:Stored"; declare namespace d = "ld:Desk";
    (::pragma function <function kind="read"/>::)
    declare function d:wishes($titles as xs:string*) as element(w:wish)* {
      for $title at $at in $titles return <w:wish><id>{$at}</id><title>{s:add($title)}</title></w:wish>
    };
    (::pragma function <function kind="navigate"/>::)
    declare function d:repeat($wish as element(w:wish)) as xs:string { s:add($wish/title) };
    (::pragma function <function kind="library"/>::)
    declare function d:total() as xs:integer { count(w:wish()) };`,
  "Api.ws": `<WebServicesMap xmlns="http://www.bea.com/dsp/management/configuration/webservices" targetNamespace="urn:api">
    <dataServices><dataService locator="ld:Desk.ds"><function name="wishes"/></dataService></dataServices>
  </WebServicesMap>`,
};

for (const server of ["postgres", "mysql"] as const) {
  (await describeWith(server))(`functions that write on ${server}`, () => {
    let database: TestDatabase;
    beforeAll(async () => {
      database = await createDatabase(server);
      await database.run(SCRIPTS[server]);
    });
    beforeEach(async () => void (await database.run("DELETE FROM wish")));
    afterAll(() => database.drop());
    const titles = async () => (await database.run("SELECT title FROM wish ORDER BY id")).join(" ");
    const open = (pushdown: boolean, settings: object = {}) =>
      serve(writeDataspace(files), {
        pushdown,
        config: {
          sources: { db: { url: database.url } },
          services: { "ld:Stored.ds": { sideEffects: ["add", "insert", "nap"], ...settings } },
          cache: { functions: { "ld:Desk.ds": { total: { ttlMs: 3_600_000 } } } },
        },
      });

    describe.each([true, false])("with pushdown %s", (pushdown) => {
      let served: Served;
      beforeAll(async () => void (served = await open(pushdown)));
      afterAll(() => served.close());
      const ask = (query: string) => served.xquery(PROLOG + query);

      it.each([
        ['s:add("a"), s:add("a")', "a a", "a a"],
        ['let $unread := s:add("a") return 1', "1", "a"],
        ['let $twice := s:add("a") return ($twice, $twice)', "a a", "a"],
        ['count(d:wishes(("c", "a", "b"))[1]/id)', "1", "c a b"],
        ['count(s:insert("a")), data(s:insert("a")/title)', "1 a", "a a"],
        ['count(w:wish()), s:add("a"), count(w:wish()), s:add("b"), d:total()', "0 a 1 b 2", "a b"],
        ["for $n in 1 to 3 return s:add(string(count(w:wish()[id gt 0])))", "0 1 2", "0 1 2"],
        ['s:add("a"), for $w in w:wish() return s:add(concat($w/title, "2"))', "a a2", "a a2"],
        ['s:add("a"), fn-bea:fail-over(d:wishes(("b", "bad")), s:add("c")), d:total()', "a c 2", "a c"],
        ['fn-bea:timeout(s:add("a"), 20000, "late"), s:add("b")', "a b", "a b"],
        ['{ s:add("a"); try { s:add("bad"); } catch (* into $e) { s:add("b"); } }', "", "a b"],
      ])("%s", async (query, result, written) => {
        expect(await ask(query)).toBe(result);
        expect(await titles()).toBe(written);
      });

      it.each([
        ['d:wishes(("a", "bad"))', "add() failed"],
        ['s:add("a"), error()', "FOER0000"],
        ['s:add("a"), fn-bea:fail-over(fn-bea:timeout(s:nap(), 20, "late"), "failed")', "within 20 ms"],
        ['s:unlisted("a")', "sideEffects"],
      ])("%s leaves nothing", async (query, message) => {
        await expect(ask(query)).rejects.toThrow(message);
        expect(await titles()).toBe("");
      });

      it("is a mutation that writes whatever is selected, and invalidates the cache", async () => {
        const { schema, graphql, dataspace } = served;
        expect(Object.keys(schema.getMutationType()!.getFields())).toEqual([
          "add",
          "insert",
          "nap",
          "repeat",
          "wishes",
        ]);
        expect(Object.keys(schema.getQueryType()!.getFields())).not.toContain("wishes");
        await dataspace.purge();
        expect((await graphql("{ total }")).data).toEqual({ total: "0" });
        expect((await graphql("{ wish { repeat } }")).errors[0].message).toContain("Cannot query field");
        const { data } = await graphql(
          'mutation { wishes(titles: ["a", "b"]) { id } repeat(wish: { id: 1, title: "c" }) }',
        );
        expect(data).toEqual({ wishes: [{ id: 1 }, { id: 2 }], repeat: "c" });
        expect(await titles()).toBe("a b c");
        expect((await graphql("{ total }")).data).toEqual({ total: "3" });
      });

      it("is one transaction over SOAP and in the library", async () => {
        const soap = async (...values: string[]) => {
          const call = `<wishes xmlns="urn:api"><titles>${values.map((value) => `<value>${value}</value>`).join("")}</titles></wishes>`;
          const body = `<e:Envelope xmlns:e="http://schemas.xmlsoap.org/soap/envelope/"><e:Body>${call}</e:Body></e:Envelope>`;
          const headers = { "content-type": "text/xml" };
          return (
            await fetch(`${served.url}/${served.dataspace.name}/Api.ws`, { method: "POST", headers, body })
          ).status;
        };
        expect([await soap("a", "bad"), await soap("b", "c")]).toEqual([500, 200]);
        const { dataspace } = served;
        await expect(dataspace.call("ld:Desk", "wishes", [["d", "bad"]])).rejects.toThrow("add() failed");
        await expect(dataspace.call("ld:Desk", "wishes", [["e"]], { filter: {} })).rejects.toThrow(
          "takes no filter",
        );
        await dataspace.call("ld:Desk", "wishes", [["f"]]);
        expect(await titles()).toBe("b c f");
      });
    });

    it("is refused where updates are off", async () => {
      const served = await open(true, { updates: false });
      try {
        const { errors } = await served.graphql('mutation { wishes(titles: ["a"]) { id } }');
        expect(errors[0].message).toContain("Updates of ld:Stored.ds are turned off.");
        expect(await titles()).toBe("");
      } finally {
        await served.close();
      }
    });
  });
}
