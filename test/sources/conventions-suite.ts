import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import type { Server } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { CLASSPATH } from "../support/jdbc.js";
import { serve, type Served } from "../support/served.js";

/** New York's clocks skipped from 02:00 to 03:00 on 2021-03-14, and went back from 02:00 to 01:00 on 2021-11-07. */
export const ZONE = "America/New_York";

/** `schema` holds it all, and is not where the connection starts. */
export function clinicScript(server: Server, schema: string): string {
  const isPostgres = server === "postgres";
  const [local, instant] = isPostgres
    ? ["timestamp(6)", "timestamptz"]
    : ["datetime(6)", "timestamp(6) NULL"];
  const routines = isPostgres
    ? `CREATE FUNCTION as_given(p timestamp) RETURNS text LANGUAGE sql AS 'SELECT p::text';
      CREATE FUNCTION same_instant(p timestamptz) RETURNS timestamptz LANGUAGE sql AS 'SELECT p';
      CREATE PROCEDURE twice(INOUT r int, n int) LANGUAGE plpgsql AS 'BEGIN r := coalesce(r, 0) + n * 2; END';
      CREATE PROCEDURE seven(OUT r int) LANGUAGE plpgsql AS 'BEGIN r := 7; END';
      CREATE PROCEDURE next_of(INOUT a int, INOUT b int) LANGUAGE plpgsql AS 'BEGIN b := a + 1; END';
      CREATE FUNCTION ids(INOUT c refcursor, top int) LANGUAGE plpgsql
        AS 'BEGIN OPEN c FOR SELECT id FROM visit WHERE id <= top ORDER BY id; END';`
    : `CREATE FUNCTION as_given(p datetime(6)) RETURNS text RETURN REPLACE(p, '.000000', '');
      CREATE FUNCTION same_instant(p timestamp) RETURNS timestamp RETURN p;
      CREATE PROCEDURE twice(INOUT r int, n int) SET r = coalesce(r, 0) + n * 2;
      CREATE PROCEDURE seven(OUT r int) SET r = 7;
      CREATE PROCEDURE next_of(INOUT a int, INOUT b int) SET b = a + 1;
      CREATE PROCEDURE ids(top int) SELECT id FROM visit WHERE id <= top ORDER BY id;`;
  return `CREATE SCHEMA "${schema}";`.replaceAll('"', isPostgres ? '"' : "`").concat(`
    ${isPostgres ? `SET search_path = "${schema}"; SET TimeZone = UTC` : `USE \`${schema}\`; SET time_zone = '+00:00'`};
    CREATE SEQUENCE visit_seq START WITH 100;
    CREATE TABLE visit (id int PRIMARY KEY, seen ${local}, sent ${instant}, due date, opens time, noted varchar(40));
    INSERT INTO visit VALUES
      (1, '2021-01-04 10:00:00', '2021-01-04 15:00:00', '2021-01-04', '10:00', '2021-01-04T10:00:00'),
      (2, '2021-07-04 22:00:00.000001', '2021-07-04 22:00:00.000001', '2021-07-04', '22:00', '2021-07-05T02:00:00Z'),
      (3, '2021-11-07 00:59:00', '2021-11-07 05:30:00', '2021-11-07', NULL, NULL),
      (4, '2021-11-07 01:30:00', '2021-11-07 06:30:00', NULL, NULL, NULL),
      (5, '2021-03-14 02:30:00', NULL, '2021-03-14', NULL, NULL),
      (6, '2021-03-14 03:45:00', NULL, NULL, NULL, NULL);
    CREATE TABLE log (made ${local} PRIMARY KEY, id int, fine ${local}, plain ${local}, sent ${instant}, due date,
      note varchar(9) DEFAULT 'none', owner varchar(9) NOT NULL DEFAULT 'me', added ${local} DEFAULT CURRENT_TIMESTAMP(6));
    ${routines}`);
}

const PRAGMA = 'xmlns:f="urn:annotations.ld.bea.com" visibility="public"';
const external = (traits: string, inner: string, declaration: string): string =>
  `(::pragma function <f:function ${PRAGMA} ${traits}>${inner}</f:function>::) declare ${declaration} external;`;
const stored = (name: string, params: string, declaration: string): string =>
  external(
    `kind="library" style="storedProcedure" nativeName="${name}"`,
    `<params>${params}</params>`,
    `function t:${declaration}`,
  );
const statement = (sql: string, params: string, declaration: string): string =>
  external(
    'kind="library" style="sqlQuery"',
    `${sql}<params>${params}</params>`,
    `function t:${declaration}`,
  );

/** Each column is `name type [nativeType]`, and the first is the key. */
function service(source: string, name: string, table: string, columns: string[], functions = "") {
  const described = columns.map((column) => column.split(" "));
  const fields = described.map(
    ([column, type, native = ""], index) =>
      `<field xpath="${column}" type="xs:${type}"><extension nativeType="${native}" nativeKey="${index === 0}">${
        native === "SEQ" ? '<autoNumber type="sequence" sequenceObjectName="VISIT_SEQ"/>' : ""
      }</extension></field>`,
  );
  const elements = described.map(
    ([column, type], index) =>
      `<xs:element name="${column}" type="xs:${type}" minOccurs="${index === 0 ? 1 : 0}"/>`,
  );
  const row = (element: string, children: string[]) =>
    `<xs:element name="${element}"><xs:complexType><xs:sequence>${children.join("")}</xs:sequence></xs:complexType></xs:element>`;
  const write = (kind: string, type: string, result: string) =>
    external(
      `kind="${kind}" isPrimary="true" style="table" nativeName="${table}"`,
      "",
      `procedure t:${kind}${name}($p as ${type}(t:${name})*) as ${result}`,
    );
  return {
    [`${name}.xsd`]: `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="ld:${name}">
      ${row(name, elements)}${row(`${name}_KEY`, elements.slice(0, 1))}</xs:schema>`,
    [`${name}.ds`]: `(::pragma xds <x:xds xmlns:x="urn:annotations.ld.bea.com" xmlns:t="ld:${name}" targetType="t:${name}">
      <relationalDB name="${source}" providerId="Oracle-9"/>${fields.join("")}<key name="K" type="t:${name}_KEY"/></x:xds>::)
      import schema namespace t = "ld:${name}" at "ld:${name}.xsd";
      ${external(`kind="read" style="table" nativeName="${table}"`, "", `function t:${name}() as schema-element(t:${name})*`)}
      ${write("create", "element", `schema-element(t:${name}_KEY)*`)}
      ${write("update", "changed-element", "empty()")}${write("delete", "element", "empty()")}${functions}`,
  };
}

const VISIT = ["id int", "seen dateTime", "sent dateTime", "due date", "opens time", "noted dateTime"];
const LOG = [
  "made dateTime DATE",
  "id int SEQ",
  "fine dateTime TIMESTAMP(3)",
  "plain dateTime",
  "sent dateTime",
  "due date",
  "note string",
  "owner string",
  "added dateTime",
];
const FUNCTIONS = [
  stored(
    "AS_GIVEN",
    '<param name="P" kind="in" nativeType="DATE"/>',
    "asGiven($p as xs:dateTime) as xs:string",
  ),
  stored("SAME_INSTANT", '<param name="P" kind="in"/>', "sameInstant($p as xs:dateTime) as xs:dateTime"),
  stored("TWICE", '<param name="R" kind="out"/><param name="N" kind="in"/>', "twice($n as xs:int) as xs:int"),
  stored(
    "TWICE",
    '<param name="X" kind="out"/><param name="Y" kind="in"/>',
    "renamed($n as xs:int) as xs:int",
  ),
  stored("TWICE", '<param name="N" kind="in"/>', "tooFew($n as xs:int) as xs:int"),
  stored("SEVEN", '<param name="R" kind="inout"/>', "seven($r as xs:int) as xs:int"),
  stored(
    "NEXT_OF",
    '<param name="A" kind="in"/><param name="B" kind="out"/>',
    "nextOf($a as xs:int) as xs:int",
  ),
  stored(
    "IDS",
    '<param name="C" kind="out" nativeType="RowSet"/><param name="TOP" kind="in"/>',
    "ids($top as xs:int) as schema-element(t:Visit_KEY)*",
  ),
  statement(
    '<sql isSubquery="true">SELECT * FROM visit WHERE seen = ?</sql>',
    '<param nativeType="DATE"/>',
    "seenAt($p as xs:dateTime) as schema-element(t:Visit)*",
  ),
  statement(
    "<sql>SELECT * FROM visit WHERE seen = ?</sql>",
    '<param nativeType="DATE"/>',
    "seenThen($p as xs:dateTime) as schema-element(t:Visit)*",
  ),
  statement("<sql>SELECT COALESCE(?, 'null')</sql>", "<param/>", "orNull($p as xs:string) as xs:string"),
  statement(
    "<sql>SELECT CONCAT(made, '|', fine, '|', plain, '|', due) FROM log WHERE id = ?</sql>",
    "<param/>",
    "logged($p as xs:int) as xs:string",
  ),
].join("\n");

export function clinicFiles(sources: Record<string, object>): Record<string, string> {
  return {
    "dataspace.yaml": JSON.stringify({ sources, java: { classpath: CLASSPATH } }),
    ...service("db", "Visit", "VISIT", VISIT, FUNCTIONS),
    ...service("db", "Log", "LOG", LOG),
    ...("far" in sources && service("far", "Far", "VISIT", VISIT)),
  };
}

const PROLOG =
  'declare namespace v = "ld:Visit"; declare namespace l = "ld:Log"; declare namespace f = "ld:Far";';
const at = (text: string) => `xs:dateTime("${text}")`;
const idsWhere = (condition: string) => `for $v in v:Visit() where ${condition} return data($v/id)`;

/** `settings` reach a database that `clinicScript` has filled. With `far`, a second source has it in another zone. */
export function conventionsSuite(settings: () => object, { far = false, files = {} } = {}): void {
  let opened: Promise<Served[]> | undefined;
  const open = async () => {
    const db = { timeZone: ZONE, emptyIsNull: true, ...settings() };
    const directory = writeDataspace({
      ...files,
      ...clinicFiles({ db, ...(far && { far: { ...db, timeZone: "Europe/London" } }) }),
    });
    const pushed = await serve(directory);
    await pushed.dataspace.engine.connect();
    return [pushed, await serve(directory, { pushdown: false, inherit: pushed.dataspace })];
  };
  const both = () => (opened ??= open());
  const first = async () => (await both())[0]!;
  afterAll(async () => {
    for (const served of (await opened) ?? []) await served.close();
  });
  const gives = async (query: string, expected: string) => {
    for (const served of await both()) expect(await served.xquery(PROLOG + query)).toBe(expected);
  };
  const mutate = async (field: string) => (await first()).graphqlOnce(`mutation { done: ${field} }`);
  const logged = async (id: number) =>
    (await (await first()).xquery(`${PROLOG} v:logged(xs:int(${id}))`)).replace(/\.?0{3,6}\|/g, "|");
  const [winter, summer] = far ? ["-05:00", "-04:00"] : ["", ""];

  describe("timeZone", () => {
    test("reads local times, and leaves instants in UTC", async () => {
      await gives(
        "data(v:Visit()[id = 1]/(seen, sent, due))",
        `2021-01-04T10:00:00${winter} 2021-01-04T15:00:00Z 2021-01-04`,
      );
      await gives(
        "data(v:Visit()[id = 2]/(seen, sent))",
        `2021-07-04T22:00:00.000001${summer} 2021-07-04T22:00:00.000001Z`,
      );
      await gives(
        "for $v in v:Visit()[id < 3] return (hours-from-dateTime($v/seen), hours-from-dateTime($v/sent))",
        "10 15 22 22",
      );
    });

    test.each([
      [`$v/seen eq ${at("2021-01-04T10:00:00-05:00")}`, "1"],
      [`$v/seen eq ${at("2021-07-05T02:00:00.000001Z")}`, "2"],
      [`$v/seen = (${at("2021-01-04T15:00:00Z")}, ${at("2021-11-07T06:30:00Z")})`, "1 4"],
      [`$v/seen eq ${at("2021-01-04T10:00:00")}`, far ? "" : "1"],
      [`$v/sent eq ${at("2021-01-04T10:00:00")}`, far ? "" : "1"],
      [`$v/sent eq ${at("2021-11-07T01:30:00-04:00")}`, "3"],
      [`$v/sent gt ${at("2021-11-07T01:30:00-04:00")}`, "4"],
      [`$v/seen eq ${at("2021-11-07T01:30:00-04:00")}`, ""],
      [`$v/seen ne ${at("2021-11-07T01:30:00-04:00")}`, "1 2 3 4 5 6"],
      [`$v/seen gt ${at("2021-11-07T01:45:00-04:00")}`, "4"],
      [`$v/seen ge ${at("2021-11-07T01:45:00-04:00")}`, "4"],
      [`$v/seen le ${at("2021-11-07T01:45:00-04:00")}`, "1 2 3 5 6"],
      [`$v/seen lt ${at("2021-03-14T07:40:00Z")}`, "1 5"],
      [`$v/seen eq ${at(`2021-03-14T02:30:00${winter}`)}`, "5"],
      ["$v/seen eq $v/sent", "1 4"],
      ["$v/seen gt $v/sent", "2"],
      [`($v/sent, $v/seen)[1] lt ${at("2021-03-14T07:40:00Z")}`, "1 5"],
      [`$v/noted eq ${at("2021-01-04T15:00:00Z")}`, far ? "" : "1"],
      [`$v/noted eq ${at("2021-07-05T02:00:00Z")}`, "2"],
      ['$v/due eq xs:date("2021-07-04-04:00")', far ? "" : "2"],
      ['$v/due ge xs:date("2021-07-04+02:00")', "2 3"],
      ['$v/due gt xs:date("2021-07-04-09:00")', "3"],
      [`xs:date($v/seen) eq xs:date("2021-07-04${summer}")`, "2"],
      [
        '$v/opens eq adjust-time-to-timezone(adjust-time-to-timezone(v:Visit()[id = 1]/opens, implicit-timezone()), xdt:dayTimeDuration("PT1H"))',
        "1",
      ],
    ])("%s", (condition, ids) => gives(idsWhere(condition), ids));

    test("filters in SQL", async () => {
      const query =
        '{ visit(where: { seen: { in: ["2021-01-04T16:00:00+01:00"] }, sent: { in: ["2021-01-04T10:00:00-05:00"] } }) { id } }';
      const { data, inMemory } = await (await first()).explain(query);
      expect([data, inMemory]).toEqual([{ visit: [{ id: 1 }] }, []]);
    });

    if (far)
      test("joins sources by the instant", () =>
        gives(
          "for $v in v:Visit(), $f in f:Far() where $f/seen eq $v/sent - xdt:dayTimeDuration('PT5H') or $f/seen eq $v/seen return data($v/id)",
          "1 4",
        ));
    else
      test("is the implicit zone", async () => {
        await gives(
          `adjust-dateTime-to-timezone(${at("2021-07-05T02:00:00Z")})`,
          "2021-07-04T22:00:00-04:00",
        );
        await gives(`${at("2021-07-05T02:00:00Z")} - v:Visit()[id = 1]/seen`, "P181DT11H");
        await gives("timezone-from-dateTime(current-dateTime()) eq implicit-timezone()", "true");
        await gives("for $v in v:Visit() order by $v/seen return data($v/id)", "1 5 6 2 3 4");
      });

    test.each([
      [11, "2021-01-05T15:00:00Z", "2021-01-05 10:00:00"],
      [12, "2021-07-05T10:00:00", "2021-07-05 10:00:00"],
      [13, "2021-11-07T01:10:00-04:00", "2021-11-07 01:10:00"],
      [14, "2021-11-07T01:20:00-05:00", "2021-11-07 01:20:00"],
      [15, "2021-03-14T02:30:00", "2021-03-14 02:30:00"],
      [16, "2021-03-14T07:30:00Z", "2021-03-14 03:30:00"],
    ])("row %i: writes %s as %s, and finds it again by that", async (id, given, reading) => {
      const values = `fine: "${given}", plain: "${given}", due: "2021-01-05-05:00"`;
      expect(
        (await mutate(`createLog(input: [{ id: ${id}, made: "${given}", ${values} }]) { made }`)).errors,
      ).toBeUndefined();
      expect(await logged(id)).toBe(`${reading}|${reading}|${reading}|2021-01-05`);
      const read = await (await first()).xquery(`${PROLOG} data(l:Log()[id = ${id}]/made)`);
      expect(
        await mutate(
          `updateLog(changes: [{ key: { made: "${read}" }, set: { plain: "${read}" }, expect: { plain: "${read}" } }])`,
        ),
      ).toEqual({ data: { done: 1 } });
      expect(
        await mutate(`deleteLog(changes: [{ key: { made: "${given}" }, expect: { ${values} } }])`),
      ).toEqual({ data: { done: 1 } });
    });

    test("writes an instant as it is, and the database's own clock in the zone", async () => {
      const sent = '"2021-11-07T01:30:00-04:00"';
      await mutate(`createLog(input: [{ id: 20, made: "2020-01-01T00:00:00", sent: ${sent} }]) { made }`);
      await gives("data(l:Log()[id = 20]/sent)", "2021-11-07T05:30:00Z");
      const hour = 'xdt:dayTimeDuration("PT2H")';
      await gives(
        `data(l:Log()[id = 20][added gt current-dateTime() - ${hour}][added lt current-dateTime() + ${hour}]/id)`,
        "20",
      );
      expect(
        await mutate(
          `deleteLog(changes: [{ key: { made: "2020-01-01T00:00:00" }, expect: { sent: ${sent} } }])`,
        ),
      ).toEqual({ data: { done: 1 } });
    });

    test("holds for statements and routines", async () => {
      for (const name of ["seenAt", "seenThen"])
        await gives(
          `data(v:${name}(${at("2021-01-04T15:00:00.9Z")})/(seen, sent))`,
          `2021-01-04T10:00:00${winter} 2021-01-04T15:00:00Z`,
        );
      await gives(`v:asGiven(${at("2021-07-05T03:59:59.999Z")})`, "2021-07-04 23:59:59");
      await gives(`v:sameInstant(${at("2021-11-07T01:30:00-04:00")})`, "2021-11-07T05:30:00Z");
    });
  });

  test("Oracle's DATE drops a fraction, TIMESTAMP(3) rounds it, and other columns refuse one that they cannot hold", async () => {
    const made = 'made: "2021-05-01T23:59:59.9999"';
    expect(
      await mutate(
        `createLog(input: [{ id: 30, ${made}, fine: "2021-05-01T10:00:00.1236", plain: "2021-05-01T10:00:00.123456", due: "2021-05-01" }]) { made }`,
      ),
    ).toEqual({
      data: { done: [{ made: `2021-05-01T23:59:59${summer}` }] },
    });
    expect(await logged(30)).toBe(
      "2021-05-01 23:59:59|2021-05-01 10:00:00.124|2021-05-01 10:00:00.123456|2021-05-01",
    );
    const { errors } = await mutate(
      `updateLog(changes: [{ key: { ${made} }, set: { plain: "2021-05-01T10:00:00.1234567" } }])`,
    );
    expect(errors).toMatchObject([{ message: expect.stringContaining("cannot hold the value exactly") }]);
    expect(await mutate(`deleteLog(changes: [{ key: { ${made} } }])`)).toEqual({ data: { done: 1 } });
  });

  test("emptyIsNull writes NULL, which an empty old value matches", async () => {
    const made = 'made: "2021-06-01T00:00:00"';
    onTestFinished(async () => void (await mutate(`deleteLog(changes: [{ key: { ${made} } }])`)));
    await mutate(`createLog(input: [{ id: 40, ${made}, note: "" }]) { made }`);
    await gives("count(l:Log()[id = 40]), count(l:Log()[id = 40]/note), v:orNull('')", "1 0 null");
    const update = (change: string) => mutate(`updateLog(changes: [{ key: { ${made} }, ${change} }])`);
    expect(await update('set: { note: " " }, expect: { note: "" }')).toEqual({ data: { done: 1 } });
    expect((await update('set: { note: "a" }, expect: { note: "" }')).errors).toMatchObject([
      { extensions: { code: "CONFLICT" } },
    ]);
    expect((await update('set: { owner: "" }')).errors).toMatchObject([
      { message: expect.stringMatching(/field owner: .*required/) },
    ]);
  });

  test("defaultSchema has the sequences that name no schema", async () => {
    await mutate('createLog(input: [{ made: "2021-06-02T00:00:00", note: "numbered" }]) { made }');
    await gives('l:Log()[note = "numbered"]/id >= 100', "true");
    await mutate('deleteLog(changes: [{ key: { made: "2021-06-02T00:00:00" } }])');
  });

  test("routines are called although their modes are not the pragma's", async () => {
    await gives(
      "v:twice(xs:int(4)), v:renamed(xs:int(5)), v:seven(xs:int(1)), v:nextOf(xs:int(1))",
      "8 10 7 2",
    );
    await gives("data(v:ids(xs:int(2))/id)", "1 2");
    await expect(gives("v:tooFew(xs:int(4))", "")).rejects.toThrow(
      /takes 1 argument\(s\)\. It has twice\(inout r int\w*, in n int\w*\)/,
    );
  });
}
