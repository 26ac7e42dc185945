import { afterAll, beforeAll } from "vitest";
import { createDatabase, type Server, type TestDatabase } from "../../support/databases.js";
import { writeDataspace } from "../../support/dataspace.js";
import { physicalServices } from "../../support/physical-services.js";
import { serve, type Served } from "../../support/served.js";

export const pragma = (attributes: string, content = "") =>
  `(::pragma function <f:function xmlns:f="urn:annotations.ld.bea.com" visibility="public" ${attributes}>${content}</f:function>::)`;

const lockers = Array.from({ length: 2000 }, (_, n) => `(${n + 1}, ${n + 1}, ${n + 1})`);

/** Frame 11 has no number for a reading and no grams, and is the only one that `gauge` does not list. */
const TABLES = `
  CREATE TABLE hive (id int PRIMARY KEY, site varchar(20) NOT NULL);
  CREATE TABLE frame (id int PRIMARY KEY, hive_id int NOT NULL, grams int NOT NULL, reading varchar(9) NOT NULL, age int);
  CREATE TABLE gauge (frame_id int PRIMARY KEY, kind varchar(9) NOT NULL);
  CREATE TABLE locker (nr int PRIMARY KEY, door int, pin int);
  INSERT INTO hive VALUES (1, 'orchard'), (2, 'heath'), (3, 'roof');
  INSERT INTO frame VALUES (10, 2, 900, '12', 1), (11, 1, 0, 'n/a', NULL), (12, 2, 300, '40', 3), (13, 1, 600, '7', 2);
  INSERT INTO gauge VALUES (10, 'dial'), (12, 'dial'), (13, 'dial');
  INSERT INTO locker VALUES ${lockers};`;

/** `pick` hides its randomness from whoever reads the statement that calls it. */
const DIALECTS = {
  postgres: {
    random: "random()",
    pick: "CREATE FUNCTION pick() RETURNS float LANGUAGE sql AS 'SELECT random()'",
  },
  mysql: { random: "RAND()", pick: "CREATE FUNCTION pick() RETURNS double NO SQL RETURN RAND()" },
};

const NAMESPACES = `declare namespace h = "ld:db/hive"; declare namespace f = "ld:db/frame";
  declare namespace g = "ld:db/gauge"; declare namespace far = "ld:far/gauge"; declare namespace q = "ld:Locker";`;

export const PROLOG = `${NAMESPACES} declare namespace v = "ld:View";`;

function statements(random: string): string {
  const statement = (signature: string, sql: string, isSubquery = true) =>
    `${pragma('kind="library" style="sqlQuery"', `<sql isSubquery="${isSubquery}">${sql}</sql>`)}
    declare function q:${signature} as schema-element(q:Locker)* external;`;
  const drawn = (draw: string) =>
    `SELECT nr, FLOOR(${draw} * 1000000000) AS door, pin FROM locker WHERE 40 >= nr`;
  return `(::pragma xfl <x:xfl xmlns:x="urn:annotations.ld.bea.com"><relationalDB name="db"/></x:xfl>::)
    import schema namespace q = "ld:Locker" at "ld:Locker.xsd";
    ${statement("random($from as xs:int)", `SELECT * FROM locker WHERE nr >= ? ORDER BY ${random} LIMIT 1`)}
    ${statement("picked($from as xs:int)", "SELECT * FROM locker WHERE nr >= ? ORDER BY pick() LIMIT 1")}
    ${statement("randomDoors()", drawn(random))}
    ${statement("plainDoors()", drawn(random), false)}
    ${statement("pickedDoors()", drawn("pick()"))}
    ${statement("from($from as xs:int)", "SELECT nr, ABS(door) AS door, pin FROM locker WHERE nr >= ?")}`;
}

export const numbers = (...names: string[]) =>
  names.map((name) => `<xs:element name="${name}" type="xs:int" minOccurs="0"/>`).join("");
export const schema = (name: string, members: string) =>
  `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="ld:${name}">
    <xs:element name="${name}"><xs:complexType><xs:sequence>${members}</xs:sequence></xs:complexType></xs:element></xs:schema>`;
export const PARTS = `<xs:element name="part" minOccurs="0" maxOccurs="unbounded">
  <xs:complexType><xs:sequence>${numbers("a")}</xs:sequence></xs:complexType></xs:element>`;

/** Serves each body as a function that gives `<v:View>` records of `id`, `a`, `b` and `part/a`. */
export function serveApiary(server: Server, views: Record<string, string>, helpers = "") {
  const served = {} as { pushed: Served; scanned: Served };
  let database: TestDatabase;
  beforeAll(async () => {
    database = await createDatabase(server);
    await database.run(TABLES + DIALECTS[server].pick);
    const gauge = { name: "gauge", columns: { frame_id: "int", kind: "string" }, key: ["frame_id"] };
    const directory = writeDataspace({
      "dataspace.yaml": `sources: { db: { url: "${database.url}" }, far: { url: "${database.url}" } }`,
      ...physicalServices([
        {
          source: "db",
          name: "hive",
          columns: { id: "int", site: "string" },
          key: ["id"],
          navigations: { frames: ["db/frame", "$to/hive_id eq $from/id", true] },
        },
        {
          source: "db",
          name: "frame",
          columns: { id: "int", hive_id: "int", grams: "int", reading: "string", age: "int?" },
          key: ["id"],
          navigations: { hiveOf: ["db/hive", "$to/id eq $from/hive_id", false] },
        },
        { source: "db", ...gauge },
        { source: "far", ...gauge },
      ]),
      "Locker.xsd": schema("Locker", numbers("nr", "door", "pin")),
      "Locker.ds": statements(DIALECTS[server].random),
      "View.xsd": schema("View", numbers("id", "a", "b") + PARTS),
      "View.ds": `import schema namespace v = "ld:View" at "ld:View.xsd"; ${NAMESPACES} ${helpers}
        ${Object.entries(views)
          .map(
            ([name, body]) =>
              `${pragma('kind="library"')} declare function v:${name}() as element(v:View)* { ${body} };`,
          )
          .join("\n")}`,
    });
    served.pushed = await serve(directory);
    served.scanned = await serve(directory, { pushdown: false });
  });
  afterAll(async () => {
    await Promise.all([served.pushed?.close(), served.scanned?.close()]);
    await database.drop();
  });
  return served;
}
