import { escapeText } from "../../../src/xml/write.js";

const TABLES = `
  CREATE TABLE port (id int PRIMARY KEY, name varchar(20) NOT NULL);
  CREATE TABLE ship (id int PRIMARY KEY, port_id int, name varchar(20) NOT NULL, tons decimal(22,2), built date);
  INSERT INTO port VALUES (1, 'Oslo'), (2, 'Riga'), (3, 'Cork');
  INSERT INTO ship VALUES (1, 1, 'Tern', 30.50, '2001-02-03'), (2, 1, 'auk', 12345678901234567890.25, NULL),
    (3, 2, 'Gull?', 7.00, '1999-12-31'), (4, 1, 'Auk', 20.00, NULL);`;

export const SCRIPTS = {
  postgres: `${TABLES}
    CREATE FUNCTION ship_count(p int) RETURNS bigint LANGUAGE sql STABLE AS 'SELECT count(*) FROM ship WHERE port_id = p';
    CREATE FUNCTION ship_count(p text) RETURNS bigint LANGUAGE sql STABLE AS 'SELECT -1::bigint';
    CREATE FUNCTION fleet_ships(p int) RETURNS SETOF ship LANGUAGE sql STABLE AS 'SELECT * FROM ship WHERE port_id = p ORDER BY id DESC';
    CREATE PROCEDURE survey(p int, INOUT tally numeric, OUT newest date, OUT ships refcursor, OUT ports refcursor) LANGUAGE plpgsql AS $$ BEGIN
      SELECT tally + sum(tons), max(built) INTO tally, newest FROM ship WHERE port_id = p;
      OPEN ships FOR SELECT * FROM ship WHERE port_id = p ORDER BY id;
      OPEN ports FOR SELECT name FROM port ORDER BY id DESC; END $$;
    CREATE PROCEDURE add_port(i int, n text, OUT total int) LANGUAGE plpgsql AS $$ BEGIN
      IF n = '' THEN RAISE 'A port needs a name'; END IF;
      INSERT INTO port VALUES (i, n); SELECT count(*) INTO total FROM port; END $$;
    CREATE FUNCTION sink() RETURNS int LANGUAGE sql AS 'DELETE FROM ship; SELECT 1';
    CREATE FUNCTION port_count() RETURNS bigint LANGUAGE sql STABLE AS 'SELECT count(*) FROM port';
    CREATE FUNCTION flip(b bytea) RETURNS bytea LANGUAGE sql IMMUTABLE AS $$ SELECT b || '\\xff'::bytea $$;`,
  mysql: `${TABLES}
    CREATE FUNCTION ship_count(p int) RETURNS bigint READS SQL DATA RETURN (SELECT count(*) FROM ship WHERE port_id = p);
    CREATE PROCEDURE fleet_ships(p int) READS SQL DATA SELECT * FROM ship WHERE port_id = p ORDER BY id DESC;
    CREATE PROCEDURE survey(p int, INOUT tally decimal(30,2), OUT newest date) BEGIN
      SELECT tally + sum(tons), max(built) INTO tally, newest FROM ship WHERE port_id = p;
      SELECT * FROM ship WHERE port_id = p ORDER BY id;
      SELECT name FROM port ORDER BY id DESC; END;
    CREATE PROCEDURE add_port(i int, n text, OUT total int) BEGIN
      IF n = '' THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'A port needs a name'; END IF;
      INSERT INTO port VALUES (i, n); SELECT count(*) INTO total FROM port; END;
    CREATE FUNCTION sink() RETURNS int MODIFIES SQL DATA BEGIN DELETE FROM ship; RETURN 1; END;
    CREATE FUNCTION port_count() RETURNS bigint READS SQL DATA RETURN (SELECT count(*) FROM port);
    CREATE FUNCTION flip(b blob) RETURNS blob NO SQL RETURN CONCAT(b, 0xff);`,
};

export const simple = (name: string, type: string) =>
  `<xs:element name="${name}" type="xs:${type}" minOccurs="0"/>`;
export const complex = (name: string, content: string, more = "") =>
  `<xs:element name="${name}" ${more}><xs:complexType><xs:sequence>${content}</xs:sequence></xs:complexType></xs:element>`;
const MANY = 'minOccurs="0" maxOccurs="unbounded"';

const SCHEMA = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:h="urn:harbour" targetNamespace="urn:harbour">
  ${complex("SHIP", simple("ID", "int") + simple("NAME", "string") + simple("TONS", "decimal") + simple("BUILT", "dateTime"))}
  ${complex("PORT", simple("ID", "int") + simple("NAME", "string"))}
  ${complex(
    "SURVEY",
    simple("NEWEST", "date") +
      simple("TALLY", "decimal") +
      complex("SHIPS", `<xs:element ref="h:SHIP" ${MANY}/>`) +
      complex("PORTS", simple("NAME", "string"), MANY),
  )}
</xs:schema>`;

export const service = (target: string, fields: string, functions: string) => `xquery version "1.0";
  (::pragma xds <x:xds xmlns:x="urn:annotations.ld.bea.com" xmlns:h="urn:harbour" targetType="h:${target}">
    <relationalDB name="db"/>${fields}</x:xds>::)
  import schema namespace h = "urn:harbour" at "ld:harbour.xsd";
  declare namespace f = "ld:${target}";
  ${functions}`;

export const pragma = (attributes: string, content = "") =>
  `(::pragma function <f:function xmlns:f="urn:annotations.ld.bea.com" visibility="public" ${attributes}>${content}</f:function>::)`;

const SHIPS = "schema-element(h:SHIP)*";

export const query = (signature: string, sql: string, isSubquery = true, type = SHIPS) =>
  `${pragma(`kind="${type === SHIPS ? "read" : "library"}" style="sqlQuery"`, `<sql isSubquery="${isSubquery}">${escapeText(sql)}</sql>`)}
   declare function f:${signature} as ${type} external;`;

const stored = (name: string, declaration: string, params: string[] = [], more = "") => {
  const written = params.map((each) => each.split(" "));
  const list = written.map(
    ([kind, own, type = ""]) => `<param kind="${kind}" name="${own}" nativeType="${type}"/>`,
  );
  return `${pragma(`kind="library" style="storedProcedure" nativeName="${name}" nativeLevel2Container="LEGACY" ${more}`, `<params>${list.join("")}</params>`)}
    declare ${declaration} external;`;
};

const FUNCTIONS = [
  query("at($port as xs:integer?)", "SELECT s.*, '?' AS mark /* ? */ FROM ship s WHERE port_id = ?; -- why?"),
  query("heaviest($port as xs:integer)", "SELECT * FROM ship WHERE port_id = ? ORDER BY tons DESC"),
  query("lightest($count as xs:integer)", "SELECT * FROM ship ORDER BY tons LIMIT ?"),
  query(
    "over($tons as xs:decimal, $name as xs:string)",
    "SELECT * FROM ship k1 WHERE tons > ? AND name <> ?",
  ),
  query("plain($port as xs:integer)", "SELECT * FROM ship WHERE port_id = ? ORDER BY tons;", false),
  query("names()", "SELECT name FROM port ORDER BY id", false, "xs:string*"),
  query("half()", "SELECT tons FROM ship WHERE id = 1", false, "xs:integer"),
  query("migrated($id as xs:int)", "SELECT * FROM ship WHERE ROWNUM = NVL(?, 0)"),
  query("sinking()", "SELECT sink() AS id, name, NULL AS tons, NULL AS built FROM port"),
  query("narrow()", "SELECT id FROM ship"),
  stored("SHIP_COUNT", "function f:count($port as xs:integer) as xs:long", [
    "return RETURN_VALUE",
    "in P NUMBER",
  ]),
  stored("PORT_COUNT", "function f:ports() as xs:int", ["return RETURN_VALUE"]),
  stored(
    "SHIPS",
    `function f:fleet($port as xs:integer) as ${SHIPS}`,
    ["in P", "out C RowSet"],
    'nativeLevel3Container="FLEET"',
  ),
  stored(
    "SURVEY",
    "function f:survey($port as xs:integer, $tally as xs:decimal) as schema-element(h:SURVEY)",
    ["in P", "inout TALLY", "out NEWEST", "out SHIPS RowSet", "out PORTS RowSet"],
  ),
  stored("FLIP", "function f:flip($bytes as xs:hexBinary) as xs:base64Binary"),
  stored("SINK", "function f:sink() as xs:int"),
  stored("SINKK", "function f:absent() as xs:int"),
  stored("ADD_PORT", "procedure f:addPort($id as xs:integer, $name as xs:string) as xs:int", [
    "in I",
    "in N",
    "out TOTAL",
  ]),
  `${pragma('kind="library"')} declare procedure f:addTwo($id as xs:int, $name as xs:string) as xs:int {
    f:addPort($id, "first"); f:addPort($id + 1, $name); return value f:ports(); };`,
  `${pragma('kind="library"')} declare procedure f:addAndSink($id as xs:int) as xs:int {
    f:addPort($id, "first"); return value f:sink(); };`,
];

export const shipService = (functions: string) =>
  service("SHIP", '<field xpath="BUILT" type="xs:dateTime"/>', functions);

export function harbour(source: object, schema: string, classpath: string[] = []) {
  const statements = { migrated: "SELECT * FROM ship WHERE id = ?" };
  return {
    "dataspace.yaml": JSON.stringify({
      sources: { db: { ...source, schemas: { LEGACY: schema } } },
      java: { classpath },
      services: { "ld:SHIP.ds": { statements } },
    }),
    "harbour.xsd": SCHEMA,
    "SHIP.ds": shipService(FUNCTIONS.join("\n")),
    "PORT.ds": service(
      "PORT",
      '<key name="k"><field xpath="ID"/></key>',
      `${pragma('kind="read" style="table" nativeName="PORT"')} declare function f:PORT() as schema-element(h:PORT)* external;
       declare namespace s = "ld:SHIP";
       ${pragma('kind="navigate" roleName="Ships"')}
       declare function f:getShips($port as element(h:PORT)) as element(h:SHIP)* { s:heaviest($port/ID) };`,
    ),
  };
}
