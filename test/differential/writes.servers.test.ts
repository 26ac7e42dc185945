import { afterAll, beforeAll, expect, test } from "vitest";
import { createDatabase, type Server, type TestDatabase } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { CLASSPATH, describeWithJdbc, jdbcUrlOf } from "../support/jdbc.js";
import { physicalServices, type TableSpec } from "../support/physical-services.js";
import { seeded } from "../support/random.js";
import { serve, type Served } from "../support/served.js";
import { script, TABLES, VALUES } from "./data.js";
import { graphqlQueries } from "./graphql-queries.js";

const SEED = Number(process.env.DIFFERENTIAL_SEED ?? 1);
const SCALE = Number(process.env.DIFFERENTIAL_SCALE ?? 1);
const WRITES_FOR_EACH_FILLING = 20;

const SETUPS: Record<string, { server: Server; pushdown?: boolean; jdbc?: boolean }> = {
  "pushdown off": { server: "postgres", pushdown: false },
  PostgreSQL: { server: "postgres" },
  MariaDB: { server: "mysql" },
  "MariaDB over JDBC": { server: "mysql", jdbc: true },
};

/** The tables that have a key get the three procedures, and a type for their key. */
function writableServices() {
  const files = physicalServices(TABLES);
  for (const { source, name, key, columns } of TABLES.filter(({ key }) => key.length > 0)) {
    const declare = (kind: string, takes: string, gives: string) =>
      `(::pragma function <f:function xmlns:f="urn:annotations.ld.bea.com" visibility="public" kind="${kind}" nativeName="${name}" style="table"/>::)
       declare procedure t:${kind}${name}($p as ${takes}(t:${name})*) as ${gives} external;`;
    files[`${source}/${name}.ds`] +=
      declare("create", "element", `element(t:${name}_KEY)*`) +
      declare("update", "changed-element", "empty()") +
      declare("delete", "element", "empty()");
    const fields = key
      .map((column) => `<xs:element name="${column}" type="xs:${columns[column]}"/>`)
      .join("");
    const path = `${source}/schemas/${name}.xsd`;
    files[path] = files[path]!.replace(
      "</xs:schema>",
      `<xs:element name="${name}_KEY"><xs:complexType><xs:sequence>${fields}</xs:sequence></xs:complexType></xs:element>$&`,
    );
  }
  return files;
}

const fieldName = (column: string) =>
  column.toLowerCase().replace(/_(.)/g, (_, letter) => letter.toUpperCase());
const keyOf = (list: string) => TABLES.find(({ name }) => name === list.toUpperCase())!.key.map(fieldName);
const dump = ({ name, columns }: TableSpec) =>
  `${fieldName(name)} { ${Object.keys(columns).map(fieldName)} }`;

(await describeWithJdbc("postgres", "mysql"))("writes, each setup on a database of its own", () => {
  const setups: { name: string; database: TestDatabase; served: Served }[] = [];
  beforeAll(async () => {
    const directory = writeDataspace(writableServices());
    for (const [name, { server, pushdown = true, jdbc }] of Object.entries(SETUPS)) {
      const caseBlind = server === "mysql" ? "CHARACTER SET utf8mb4 COLLATE utf8mb4_general_ci" : "";
      const database = await createDatabase(server, caseBlind);
      await database.run(script("people", server) + script("sales", server));
      const source = { url: jdbc ? jdbcUrlOf(database.url) : database.url };
      const config = { sources: { people: source, sales: source }, java: { classpath: CLASSPATH } };
      setups.push({ name, database, served: await serve(directory, { config, pushdown }) });
    }
  });
  afterAll(() => Promise.all(setups.map(({ served, database }) => served.close().then(database.drop))));

  async function refill() {
    for (const { database } of setups) {
      const inserts = ["people", "sales"].map((source) => script(source, database.server)).join("\n");
      const emptying = `DELETE FROM $1; INSERT INTO $1`;
      await database.run(inserts.replace(/CREATE TABLE .*? INSERT INTO (\S+)/g, emptying));
    }
  }

  /** Databases word their refusals differently, so only the codes must agree. */
  async function agreed(query: string, label = query) {
    const [expected, ...others] = await Promise.all(
      setups.map(async ({ served }) => {
        const { data, errors } = await served.graphqlOnce(query);
        return { data, code: errors?.[0].extensions.code };
      }),
    );
    others.forEach((got, index) => expect(got, `${setups[index + 1]!.name}: ${label}`).toEqual(expected));
    return expected!;
  }
  const tables = async (label: string) => (await agreed(`{ ${TABLES.map(dump)} }`, label)).data;

  test(
    "a write by filter reaches what the filter reads, and all setups agree",
    { timeout: 300_000 * SCALE },
    async () => {
      const generator = graphqlQueries(setups[0]!.served.schema, seeded(SEED), /^$/);
      const total = 3 * WRITES_FOR_EACH_FILLING * SCALE;
      let effective = 0;
      for (let count = 1; count <= total; count++) {
        const { list, where, field } = generator.filteredWrite(keyOf);
        const read = await setups[0]!.served.graphqlOnce(`{ all: ${list}Aggregate(${where}) { count } }`);
        const { data, code } = await agreed(`mutation { write: ${field} }`);
        if (code) expect(code, field).toBe("BAD_USER_INPUT");
        else expect(data.write.count, field).toBe(read.data.all.count);
        if (data.write?.count > 0) effective++;
        if (count % WRITES_FOR_EACH_FILLING === 0) await tables(`after ${count} writes`).then(refill);
      }
      expect(effective).toBeGreaterThan(total / 5);
    },
  );

  test("a @transaction gives its records back, or leaves nothing", { timeout: 300_000 * SCALE }, async () => {
    const random = seeded(SEED);
    const generator = graphqlQueries(setups[0]!.served.schema, random, /^$/);
    for (let id = 100; id < 100 + 8 * SCALE; id++) {
      const [type, key] = random.pick([
        ["Owner", `id: ${id}`],
        ["Tag", `ownerId: ${id}, code: "É "`],
        ["Item", `dealId: "9007199254740993", no: ${id}`],
      ] as const);
      const writes = generator.returningWrites(type, key, keyOf(type));
      const before = await tables(`before ${writes}`);
      const missing = `delete${type}(changes: [{ key: { ${key.replace(String(id), "99")} } }])`;
      expect((await agreed(`mutation @transaction { ${writes} ${missing} }`)).code, writes).toBe("CONFLICT");
      expect(await tables(writes)).toEqual(before);
      const { data, code } = await agreed(`mutation @transaction { ${writes} }`);
      expect([code, data[`update${type}Returning`].count], writes).toEqual([undefined, 1]);
    }
  });

  test(
    "an upsert adds only the keys that are new, and a second one changes nothing",
    { timeout: 300_000 * SCALE },
    async () => {
      const random = seeded(SEED);
      const generator = graphqlQueries(setups[0]!.served.schema, random, /^$/);
      const keyText = ({ ownerId, code }: Record<string, unknown>) =>
        `ownerId: ${ownerId}, code: ${JSON.stringify(code)}`;
      for (let count = 0; count < 4 * SCALE; count++) {
        const stored: string[] = (await agreed("{ tag { ownerId code } }")).data.tag.map(keyText);
        const guessed = () => keyText({ ownerId: 1 + random.below(3), code: random.pick(VALUES.string!) });
        const keys = [
          ...new Set(random.times(2, 8, () => (random.chance(0.4) ? random.pick(stored) : guessed()))),
        ];
        const input = keys.map((key) => generator.newRecord("Tag", key, keyOf("Tag")));
        const upsert = `mutation { upsertTag(input: [${input}]) { records { ownerId code weight getOwner { name } } } }`;
        const { data } = await agreed(upsert);
        expect(data.upsertTag.records.map(keyText), upsert).toEqual(keys);
        const after = await tables(upsert);
        expect(after.tag.map(keyText).sort(), upsert).toEqual([...new Set([...stored, ...keys])].sort());
        await agreed(upsert);
        expect(await tables(upsert)).toEqual(after);
      }
    },
  );

  test(
    "the records of a nested create are found under the same navigations",
    { timeout: 300_000 * SCALE },
    async () => {
      const random = seeded(SEED);
      const { newRecord } = graphqlQueries(setups[0]!.served.schema, random, /^$/);
      for (let id = 10_000; id < 10_000 + 8 * SCALE; id += 2) {
        const codes = [...new Set(random.times(0, 4, () => random.pick(VALUES.string!)))];
        const tags = codes.map((code) => newRecord("Tag", `code: ${JSON.stringify(code)}`, keyOf("Tag")));
        const boss = newRecord("Owner", `id: ${id + 1}, getTags: [${tags}]`, ["id"]);
        const create = `mutation { createOwner(input: [${newRecord("Owner", `id: ${id}, getBoss: ${boss}`, ["id", "bossId"])}])
        { record { name getBoss { id born getTags { code weight } } } } }`;
        const { getBoss } = (await agreed(create)).data.createOwner[0].record;
        expect(
          [getBoss.id, getBoss.getTags.map(({ code }: { code: string }) => code).sort()],
          create,
        ).toEqual([id + 1, codes.sort()]);
      }
      await tables("after nested creates");
    },
  );
});
