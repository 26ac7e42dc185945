import { randomBytes } from "node:crypto";
import { afterAll, beforeAll, expect, test } from "vitest";
import { importSource } from "../../codegen/import/import-source.js";
import { createDatabase, describeWith, type TestDatabase } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { serve, type Served } from "../support/served.js";

const CLERK = `clerk_${randomBytes(6).toString("hex")}`;

const trigger = (name: string, when: string, body: string) => `
  CREATE FUNCTION ${name}() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER AS $$ BEGIN ${body}; END $$;
  CREATE TRIGGER ${name} ${when} FOR EACH ROW EXECUTE FUNCTION ${name}();`;

const TABLES = `
CREATE ROLE ${CLERK} LOGIN PASSWORD 'clerk';
CREATE TABLE memo (id int PRIMARY KEY, body text, removals int NOT NULL DEFAULT 0);
INSERT INTO memo SELECT n, 'old' FROM generate_series(1, 6) n;
${trigger("keep", "BEFORE DELETE ON memo", "UPDATE memo SET removals = removals + 1 WHERE id = OLD.id; RETURN NULL")}
CREATE TRIGGER same BEFORE UPDATE ON memo FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger();
ALTER TABLE memo ENABLE ROW LEVEL SECURITY;
CREATE POLICY reading ON memo FOR SELECT USING (true);
CREATE POLICY changing ON memo FOR UPDATE USING (true);
CREATE POLICY deleting ON memo FOR DELETE USING (id < 6);

CREATE TABLE reading (id serial PRIMARY KEY, value int);
CREATE TABLE reading_high () INHERITS (reading);
${trigger("route", "BEFORE INSERT ON reading", "IF NEW.value < 10 THEN RETURN NEW; END IF; INSERT INTO reading_high VALUES (NEW.*); RETURN NULL")}

CREATE TABLE lace (id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY, colour text);
CREATE TABLE lace_log (id int, what text);
INSERT INTO lace (colour) VALUES ('red'), ('blue');
CREATE RULE adding AS ON INSERT TO lace DO INSTEAD INSERT INTO lace_log VALUES (0, NEW.colour);
CREATE RULE changing AS ON UPDATE TO lace DO INSTEAD INSERT INTO lace_log VALUES (OLD.id, NEW.colour);
CREATE RULE deleting AS ON DELETE TO lace DO INSTEAD INSERT INTO lace_log VALUES (OLD.id, 'gone');

CREATE TABLE signup (id uuid PRIMARY KEY DEFAULT gen_random_uuid(), topic text);
ALTER TABLE signup ENABLE ROW LEVEL SECURITY;
CREATE POLICY adding ON signup FOR INSERT WITH CHECK (topic <> 'spam');
CREATE TABLE vote (id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY, choice text);
ALTER TABLE vote ENABLE ROW LEVEL SECURITY;
CREATE POLICY adding ON vote FOR INSERT WITH CHECK (true);
GRANT ALL ON ALL TABLES IN SCHEMA public TO ${CLERK};

CREATE TABLE remark (id serial PRIMARY KEY, body text);
GRANT SELECT, INSERT (body) ON remark TO ${CLERK};
GRANT USAGE ON remark_id_seq, reading_id_seq TO ${CLERK};`;

function on(server: "postgres" | "mysql", script: string, user?: string) {
  const state = {} as { database: TestDatabase; served: Served };
  beforeAll(async () => {
    state.database = await createDatabase(server);
    await state.database.run(script);
    const url = Object.assign(
      new URL(state.database.url),
      user && { username: user, password: "clerk" },
    ).href;
    const into = writeDataspace({});
    await importSource(url, { into, source: "db", writable: true });
    state.served = await serve(into, { config: { edition: 2, sources: { db: { url } } } });
  });
  afterAll(async () => {
    await state.served.close();
    if (user) await state.database.run(`DROP OWNED BY ${user}; DROP ROLE ${user}`);
    await state.database.drop();
  });
  return {
    rows: async (sql: string) => (await state.database.run(sql)).map((row) => row.join()),
    async write(field: string) {
      const { data, errors } = await state.served.graphqlOnce(`mutation { result: ${field} }`);
      return errors ? `${errors[0].extensions.code}: ${errors[0].message}` : data.result;
    },
  };
}

(await describeWith("postgres"))("triggers, rules, policies and grants", () => {
  const { rows, write } = on("postgres", TABLES, CLERK);

  test("a trigger's soft delete is kept, once for each record", async () => {
    expect(await write(`deleteMemo(changes: [{key: {id: 1}}])`)).toBe(1);
    expect(await write(`deleteMemo(changes: [{key: {id: 2}}, {key: {id: 3}, expect: {body: "old"}}])`)).toBe(
      2,
    );
    expect(await rows("SELECT id, removals FROM memo WHERE removals > 0 ORDER BY id")).toEqual([
      "1,1",
      "2,1",
      "3,1",
    ]);
  });

  test("a stale record, or one that a policy keeps, is still a conflict", async () => {
    expect(
      await write(`deleteMemo(changes: [{key: {id: 4}}, {key: {id: 5}, expect: {body: "new"}}])`),
    ).toMatch(/^CONFLICT: .*5/);
    expect(await write(`deleteMemo(changes: [{key: {id: 4}}, {key: {id: 6}}])`)).toMatch(/^CONFLICT: .*6/);
    expect(await rows("SELECT sum(removals) FROM memo WHERE id > 3")).toEqual(["0"]);
  });

  test("an update that a trigger finds needless is no conflict", async () => {
    expect(
      await write(
        `updateMemo(changes: [{key: {id: 4}, set: {body: "old"}}, {key: {id: 5}, set: {body: "new"}}])`,
      ),
    ).toBe(2);
    expect(await rows("SELECT id FROM memo WHERE body = 'new'")).toEqual(["5"]);
  });

  test("rows that are sent to another table have their keys", async () => {
    expect(await write(`createReading(input: [{value: 50}, {value: 5}, {id: 9, value: 70}]) { id }`)).toEqual(
      [{ id: 1 }, { id: 2 }, { id: 9 }],
    );
    expect(await rows("SELECT tableoid::regclass, * FROM reading ORDER BY id")).toEqual([
      "reading_high,1,50",
      "reading,2,5",
      "reading_high,9,70",
    ]);
  });

  test("rules act in place of each statement", async () => {
    expect(await write(`createLace(input: [{colour: "new"}]) { __typename }`)).toHaveLength(1);
    expect(
      await write(
        `updateLace(changes: [{key: {id: 1}, set: {colour: "a"}}, {key: {id: 2}, set: {colour: "b"}}])`,
      ),
    ).toBe(2);
    expect(await write(`deleteLace(changes: [{key: {id: 2}}])`)).toBe(1);
    expect(await write(`deleteLace(changes: [{key: {id: 1}, expect: {colour: "a"}}])`)).toMatch(/^CONFLICT/);
    expect(await rows("SELECT * FROM lace_log ORDER BY 1, 2")).toEqual(["0,new", "1,a", "2,b", "2,gone"]);
  });

  test("a user who may only insert gets the key, where its default can be computed", async () => {
    const [{ id }] = await write(`createSignup(input: [{topic: "bees"}]) { id }`);
    expect(await write(`createSignup(input: [{topic: "spam"}]) { id }`)).toMatch(/denies/);
    expect(await rows("SELECT * FROM signup")).toEqual([`${id},bees`]);
    expect(await write(`createVote(input: [{choice: "aye"}]) { __typename }`)).toHaveLength(1);
    expect(await rows("SELECT choice FROM vote")).toEqual(["aye"]);
  });

  test("a serial key needs no grant of its own", async () => {
    expect(await write(`createRemark(input: [{body: "a"}, {body: "b"}]) { id }`)).toEqual([
      { id: 1 },
      { id: 2 },
    ]);
  });
});

const NODES = {
  postgres: `CREATE TABLE node (id serial PRIMARY KEY, parent int REFERENCES node, size int);
    ${trigger("guard", "BEFORE UPDATE ON node", "IF NEW.size > 9 THEN RAISE 'Too large a node.'; END IF; RETURN NEW")}`,
  mysql: `CREATE TABLE node (id int AUTO_INCREMENT PRIMARY KEY, parent int, size int, FOREIGN KEY (parent) REFERENCES node (id));
    CREATE TRIGGER guard BEFORE UPDATE ON node FOR EACH ROW
      IF NEW.size > 9 THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'Too large a node.'; END IF`,
};

for (const server of ["postgres", "mysql"] as const) {
  (await describeWith(server))(`a table that refers to itself, on ${server}`, () => {
    const { rows, write } = on(server, NODES[server]);

    test("takes a tree that is listed from its leaves, with the keys that are given", async () => {
      const created = await write(
        `createNode(input: [{id: 7, parent: 0}, {id: 0, parent: -1}, {id: -1}]) { id }`,
      );
      expect(created).toEqual([{ id: 7 }, { id: 0 }, { id: -1 }]);
      expect(await rows("SELECT id, parent FROM node ORDER BY id")).toEqual(["-1,", "0,-1", "7,0"]);
    });

    test("passes on what its trigger raises, and names the record", async () => {
      expect(
        await write(`updateNode(changes: [{key: {id: 0}, set: {size: 1}}, {key: {id: 7}, set: {size: 10}}])`),
      ).toMatch(/^BAD_USER_INPUT: .*7.*: Too large a node\.$/);
    });
  });
}
