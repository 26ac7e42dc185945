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

  -- Two views of Oracle's catalog, which H2 lacks.
  CREATE VIEW all_users AS SELECT 'SYS' username, 'Y' oracle_maintained;
  CREATE VIEW all_synonyms AS SELECT synonym_schema owner, synonym_name, synonym_for_schema table_owner,
    synonym_for table_name, CAST(NULL AS VARCHAR2(1)) db_link FROM information_schema.synonyms`;

describeJdbc("a schema of synonyms, on H2 in Oracle mode", () => {
  let served: ServedJdbcImport;
  beforeAll(async () => void (served = await serveJdbcImport("h2-oracle", [SCRIPT], ["PETS_OF"])), 60_000);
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

  test("calls a function, and a routine that gives rows", async () => {
    expect(await served.graphql("{ signum(p1: -9) petsOf(p1: 1) { id } }")).toEqual({
      data: { signum: -1, petsOf: [{ id: "5" }] },
    });
  });
});
