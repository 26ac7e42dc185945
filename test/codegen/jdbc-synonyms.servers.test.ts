import { afterAll, beforeAll, expect, test } from "vitest";
import { describeWithJdbc } from "../support/jdbc.js";
import { serveJdbcImport, type ServedJdbcImport } from "./serve-jdbc-import.js";

const describeJdbc = await describeWithJdbc();

const SCRIPT = `
  CREATE SCHEMA core;
  CREATE SEQUENCE core.numbers START WITH 40;
  CREATE TABLE core.owners (id NUMBER(9) DEFAULT NEXT VALUE FOR core.numbers PRIMARY KEY, name VARCHAR2(9) UNIQUE,
    worth NUMBER, born DATE);
  CREATE TABLE core.pets (id NUMBER(9) PRIMARY KEY, owner_id NUMBER(9) REFERENCES core.owners (id));
  CREATE SYNONYM person FOR core.owners;
  CREATE SYNONYM pet FOR core.pets;
  INSERT INTO core.owners VALUES (1, 'Ann', 0.125, TIMESTAMP '1990-05-06 07:08:09');
  INSERT INTO core.pets VALUES (5, 1);
  CREATE ALIAS pets_of AS $$ ResultSet rows(Connection c, Integer id) throws SQLException {
    return c.createStatement().executeQuery("SELECT id FROM core.pets"); } $$;
  CREATE ALIAS signum FOR 'java.lang.Integer.signum';
  CREATE ALIAS "MATHS.FLIP" FOR 'java.lang.Integer.reverseBytes';
  CREATE ALIAS maths_flip FOR 'java.lang.Integer.bitCount';

  -- Two views of Oracle's catalog, which H2 lacks.
  CREATE VIEW all_users AS SELECT 'SYS' username, 'Y' oracle_maintained;
  CREATE VIEW all_synonyms AS SELECT synonym_schema owner, synonym_name, synonym_for_schema table_owner,
    synonym_for table_name, CAST(NULL AS VARCHAR2(1)) db_link FROM information_schema.synonyms`;

const declared = (traits: string, content: string, signature: string) => `
  (::pragma function <f:function xmlns:f="urn:annotations.ld.bea.com" kind="library" visibility="public" ${traits}>${content}</f:function>::)
  declare function o:${signature} external;`;
const PARAMS = '<params><param name="N" kind="in" nativeType="NUMBER"/></params>';
const packaged = (name: string) =>
  declared(
    `style="storedProcedure" nativeName="${name}" nativeLevel3Container="MATHS"`,
    PARAMS,
    `in_${name}($n as xs:int) as xs:int?`,
  );

const OWN = `(::pragma xds <x:xds xmlns:x="urn:annotations.ld.bea.com"><relationalDB name="db" providerId="Oracle"/></x:xds>::)
  declare namespace o = "ld:Own";
  ${packaged("FLIP")}
  ${packaged("SIGNUM")}
  ${declared('style="sqlQuery"', `<sql isSubquery="false">SELECT NVL(worth, 0) * ? FROM person WHERE id = 1</sql>${PARAMS}`, "worth($n as xs:int) as xs:decimal*")}`;

describeJdbc("a schema of synonyms, on H2 in Oracle mode", () => {
  let served: ServedJdbcImport;
  beforeAll(
    async () => void (served = await serveJdbcImport("h2-oracle", [SCRIPT], ["PETS_OF"], { "Own.ds": OWN })),
    60_000,
  );
  afterAll(() => served.close());

  test("reads and navigates, with a bare NUMBER's fraction and a DATE's time", async () => {
    expect(await served.graphql("{ pet { getPerson { name worth born } } }")).toEqual({
      data: { pet: [{ getPerson: { name: "Ann", worth: "0.125", born: "1990-05-06T07:08:09" } }] },
    });
  });

  test("writes with the keys and constraints of the synonym's table", async () => {
    const create = () => served.graphqlOnce('mutation { createPerson(input: [{ name: "Bo" }]) { id } }');
    expect(await create()).toEqual({ data: { createPerson: [{ id: "40" }] } });
    expect((await create()).errors?.[0]?.message).toMatch(/name.*Another record has the same value/i);
  });

  test("finds a packaged routine only in its package, and runs hand-written SQL", async () => {
    const call = (text: string) => served.xquery(`declare namespace o = "ld:Own"; o:${text}`);
    expect(await call("in_FLIP(xs:int(1))")).toBe(String(2 ** 24));
    await expect(call("in_SIGNUM(xs:int(1))")).rejects.toThrow('no routine "MATHS.SIGNUM"');
    expect(await call("worth(xs:int(3))")).toBe("0.375");
  });

  test("calls a function, and a routine that gives rows", async () => {
    expect(await served.graphql("{ signum(p1: -9) petsOf(p1: 1) { id } }")).toEqual({
      data: { signum: -1, petsOf: [{ id: "5" }] },
    });
  });
});
