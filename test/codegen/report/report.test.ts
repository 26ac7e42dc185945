import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { parse } from "yaml";
import { formatReport } from "../../../bin/format-report.js";
import { oracleConstructs } from "../../../codegen/report/oracle-sql.js";
import { kindOfUrl } from "../../../src/sources/sql/databases/find-kind.js";
import { hashPassword } from "../../../src/access/passwords.js";
import { loadModel } from "../../../src/dataspace/load/load.js";
import { run } from "../../bin/command.js";
import { writeDataspace, type Files } from "../../support/dataspace.js";
import { serve, type Served } from "../../support/served.js";
import { library, OLD_DATASPACE, ORACLE, pragma, statement, TABLES } from "./old-dataspace.js";
import { report, reportOn } from "./support.js";

const errorsWith = async (files: Files, yaml: string) =>
  (await loadModel(writeDataspace({ ...files, "dataspace.yaml": yaml }))).diagnostics.filter(
    ({ severity }) => severity === "error",
  );
const withDrafts = (yaml: string) => yaml.replace(/^# /gm, "");
const MOVED = { sources: { port: { url: "${PORT_URL}" } } };

describe("an old dataspace", () => {
  it("has a status for each function, which callers inherit", async () => {
    const { functions, summary } = await report(OLD_DATASPACE);
    expect(Object.fromEntries(functions.map((each) => [each.function, each.status]))).toEqual({
      double: "runs",
      SHIP: "needsAddress",
      CALL: "needsAddress",
      getCalls: "needsAddress",
      ship: "needsAddress",
      calls: "needsAddress",
      next: "needsAddress",
      plain: "needsTrial",
      tally: "needsTrial",
      names: "needsTrial",
      last: "needsWork",
      soundex: "needsWork",
      soundsLike: "needsWork",
      sound: "needsWork",
    });
    expect(summary).toEqual({ runs: 1, needsAddress: 6, needsTrial: 3, needsWork: 4, broken: 0 });
  });

  it("names each need, and shows no password", async () => {
    const found = await report(OLD_DATASPACE);
    expect(found.needs).toMatchObject([
      { kind: "source", name: "port", functions: 8, detail: "was Oracle-9; uses the schema PORT" },
      { kind: "webService", name: "Tides", functions: 2, file: "ws/Tides.ds", line: 1 },
      { kind: "file", name: "ld:files/Calls.ds", detail: "reads D:\\data\\calls.csv, which is not there" },
      {
        kind: "java",
        name: "ld:lib/Text.ds soundex",
        detail: "was com.example.Text.toSoundex; may run as it is from `java.classpath`",
        functions: 3,
      },
      { kind: "statement", name: "ld:port/Queries.ds names" },
      { kind: "statement", name: "ld:port/Queries.ds plain" },
      { kind: "routine", detail: "calls PORT.STATS.TALLY" },
      { kind: "writer", name: "ld:port/Queries.ds tally" },
      { kind: "policy", name: "policy:Sign.xml", file: "Harbour.ws" },
      { kind: "policy", name: "Basic authentication" },
      { kind: "unsupported", name: "ld:ws/Tides.ds last", detail: expect.stringContaining("WSDL") },
    ]);
    expect(JSON.stringify(found)).not.toContain("hunter2");
  });

  it("gets a configuration for its own database, on which its SQL is left to try", async () => {
    const { config } = await report(OLD_DATASPACE);
    expect(await errorsWith(OLD_DATASPACE, config)).toEqual([]);
    const port = {
      url: "jdbc:oracle:thin:@//${PORT_ADDRESS}",
      user: "${PORT_USER}",
      password: "${PORT_PASSWORD}",
    };
    expect(parse(config)).toMatchObject({ sources: { port }, java: { classpath: ["lib/ojdbc11.jar"] } });
    const files = { ...OLD_DATASPACE, "dataspace.yaml": config, ".env": "PORT_ADDRESS=db/port" };
    const lacking = await report(files);
    expect(lacking.needs[0]).toMatchObject({
      kind: "source",
      detail: expect.stringContaining("ojdbc11.jar"),
    });
    expect(parse(lacking.config)).toEqual(parse(config));
    const { needs } = await report({ ...files, "lib/ojdbc11.jar": "" });
    expect(needs.filter(({ kind }) => kind === "source" || kind === "oracleSql")).toEqual([]);
  });

  it("gets a configuration for another database, whose completed drafts meet the needs", async () => {
    const { config, needs: before } = await report(OLD_DATASPACE, MOVED);
    expect(before.find(({ kind }) => kind === "oracleSql")?.detail).toMatch(/ROWNUM.*NVL/);
    expect(await errorsWith(OLD_DATASPACE, config)).toEqual([]);
    expect(parse(config)).toMatchObject({
      edition: 2,
      graphql: { expose: "maps" },
      sources: { port: { emptyIsNull: true } },
    });
    const unset = await report({ ...OLD_DATASPACE, "dataspace.yaml": config });
    expect(unset.summary).toMatchObject({ runs: 1, needsAddress: 6 });
    const addressed = {
      ...OLD_DATASPACE,
      "calls.csv": "ID,SHIP_ID\n",
      ".env": `PORT_URL=postgres://db/port\nTIDES_URL=http://tides.example\nCALLS_FILE=calls.csv\nCLIENT_PASSWORD_HASH=${await hashPassword("tern")}`,
    };
    const started = await report({ ...addressed, "dataspace.yaml": config });
    expect(started.summary).toMatchObject({ runs: 7, needsAddress: 0 });

    const completed = withDrafts(config).replace("NVL(", "COALESCE(").replace("WHERE ROWNUM < 3", "LIMIT 2");
    const files = { ...addressed, "lib/Text.ts": "export const soundex = String;" };
    expect(await errorsWith(files, completed)).toEqual([]);
    const { needs } = await report({ ...files, "dataspace.yaml": completed });
    expect(needs.map(({ kind }) => kind)).toEqual(["statement", "statement", "routine", "unsupported"]);
  });

  it("is reported by the command, beside what check always prints", async () => {
    const directory = writeDataspace({
      ...OLD_DATASPACE,
      ...library("Bad", ORACLE.replace("port", "old"), "declare function f:a() { f:b() };"),
    });
    const [json, text] = await Promise.all([
      run("check", directory, "--report", "--json"),
      run("check", directory, "--report"),
    ]);
    const printed = JSON.parse(json.stdout);
    expect(printed).toMatchObject({
      services: 8,
      functions: 15,
      maps: 1,
      report: { summary: { broken: 1 } },
    });
    expect(Object.keys(parse(printed.report.config).sources)).toEqual(["port", "old"]);
    expect(text).toMatchObject({ code: 1, stderr: "" });
    expect(text.stdout).toMatch(/^Bad\.ds:6:\d+: error/);
    expect(text.stdout.endsWith(printed.report.config)).toBe(true);
  });
});

it("starts each vendor's source with its URL, and lists all their drivers", async () => {
  const urls = {
    "MSSQL-2000": "jdbc:sqlserver://",
    "IBM-DB2-8": "jdbc:db2://",
    "Sybase-12.5.2": "jdbc:sybase:Tds:",
    "MySQL-5": "",
  };
  const libraries = Object.keys(urls).map((id, index) =>
    library(`S${index}`, `<relationalDB name="s${index}" providerId="${id}"/>`),
  );
  const { sources, java } = parse((await report(Object.assign({}, TABLES, ...libraries))).config);
  expect(libraries.map((_, index) => sources[`s${index}`].url.split("$")[0])).toEqual(Object.values(urls));
  expect(java.classpath).toEqual(["lib/mssql-jdbc.jar", "lib/db2jcc4.jar", "lib/jconn4.jar"]);
});

it("repeats no configured password", async () => {
  const url = "postgres://ana:hunter2@db/port";
  const { config, needs } = await report(TABLES, { sources: { port: { url } } });
  expect(needs).toEqual([]);
  expect(parse(config).sources).toEqual({ port: { url: "${PORT_URL}" } });
});

it("keeps awkward names and statements as they are, and gives each source a variable of its own", async () => {
  const names = ["jdbc/a-b", "jdbc/a_b", "1", "true", "a: #b", "x\nauth: none", "é\u2028", "__proto__"];
  const texts = [
    "SELECT NVL(a, '\t# b')\n\n\tFROM t",
    "SELECT NVL(a, '\u0085')\nFROM t",
    "SELECT SYSDATE # : x",
  ];
  const files = Object.assign(
    library("Sql #1", ORACLE, ...texts.map((text, index) => statement(`q${index}`, text))),
    ...names.map((name, index) =>
      library(`S${index}`, `<relationalDB name="${name.replace("\n", "&#10;")}"/>`),
    ),
    TABLES,
  );
  const { config } = await report(files, MOVED);
  const { sources, services } = parse(withDrafts(config));
  expect(Object.keys(sources).sort()).toEqual([...names, "port"].sort());
  expect(new Set(Object.values<{ url: string }>(sources).map(({ url }) => url)).size).toBe(names.length + 1);
  expect(Object.values(services["ld:Sql #1.ds"].statements)).toEqual(texts);
  expect(await errorsWith(files, config)).toEqual([]);
  expect(await errorsWith(files, withDrafts(config))).toEqual([]);
});

it("tells of what the old server enforced and this one would pass over", async () => {
  const marks = `<relationalDB name="port" sourceBindingProviderClassName="com.example.Tenants"/>
    <javaUpdateExit className="com.example.Audit"/><secureResources><secureResource>SHIP/NAME</secureResource></secureResources>`;
  const files = {
    ...TABLES,
    "port/SHIP.ds": TABLES["port/SHIP.ds"]!.replace('<relationalDB name="port"/>', marks),
    "audit.ts": "export default () => {};",
  };
  const sources = { port: { embedded: true } };
  const details = async (config: object) => (await report(files, config)).needs.map(({ detail }) => detail);
  const [audit, tenants, secured] = [/Audit/, /chose a database/, /SHIP\/NAME/].map((each) =>
    expect.stringMatching(each),
  );
  expect(await details({ sources })).toEqual([tenants, audit, secured]);
  const access = [{ service: "ld:port/SHIP.ds", element: "SHIP/NAME", roles: ["pilot"], otherwise: "-" }];
  const services = { "ld:port/SHIP.ds": { updates: { override: "audit.ts" } } };
  expect(await details({ sources, services, access, auth: { jwt: { secret: "${SECRET}" } } })).toEqual([
    tenants,
  ]);
});

it("asks before a write spans two databases", async () => {
  const { needs } = await reportOn("dataspaces/retail", {});
  expect(needs.filter(({ kind }) => kind === "policy")).toContainEqual(
    expect.objectContaining({
      name: "ld:views/CustomerProfile.ds",
      detail: expect.stringContaining("crm and orders"),
    }),
  );
  expect((await reportOn("dataspaces/retail")).needs).toEqual([]);
});

it("lists ten of a kind, and counts the rest", async () => {
  const statements = Array.from({ length: 25 }, (_, index) =>
    statement(`q${index}`, "SELECT SYSDATE FROM DUAL"),
  );
  const found = await report({ ...TABLES, ...library("Sql", ORACLE, ...statements) }, MOVED);
  const section = formatReport(found).find((text) => text.startsWith("Oracle SQL (25)"))!;
  expect(section.match(/ld:Sql\.ds/g)).toHaveLength(10);
  expect(section).toContain("and 15 more");
});

it.each([
  ["SELECT a FROM t, u WHERE t.id = u.id ( + ) CONNECT\nBY PRIOR a = b", "postgres", ["(+)", "CONNECT BY"]],
  [
    "select decode(a, 1, 'x', 'y'), ship_seq.nextval from dual",
    "postgres",
    ["FROM DUAL", "NEXTVAL", "DECODE"],
  ],
  ["SELECT decode(a, 'hex'), nextval('s'), t.rownum, sysdate_col, nvl FROM t", "postgres", []],
  [`SELECT 'NVL(', "ROWNUM", q'[it's SYSDATE]' /* MINUS */ FROM t -- (+)`, "postgres", []],
  ["SELECT a || b, TO_DATE(c, 'YYYY') FROM dual", "mysql", ["||", "TO_DATE"]],
] as const)("finds Oracle's SQL in %j for %s", (sql, scheme, names) => {
  expect(
    oracleConstructs(sql, kindOfUrl(`${scheme}://host/db`, "db")).map((text) => text.split(" → ")[0]),
  ).toEqual(names);
});

describe("scans", () => {
  const SHIPS = 40;
  const BODIES = {
    byKey: "s:SHIP()[ID eq $n]",
    throughView: "f:view()[ID eq $n]",
    joined: "for $s in s:SHIP(), $c in c:CALL() where $c/SHIP_ID eq $s/ID and $s/ID eq $n return $c",
    counted: "count(s:SHIP()) + $n",
    inTypeswitch: "typeswitch ($n) case xs:string return () default return s:SHIP()[ID eq $n]",
    recursive: "if ($n le 1) then () else (s:SHIP()[ID eq $n], f:recursive(xs:int($n - 1)))",
    inBlock: "f:block($n)",
    rewritten: 's:SHIP()[substring-after(NAME, " ") eq string($n)]',
    unpushed: "s:SHIP()[string-to-codepoints(NAME)[1] eq $n]",
    throughUnpushed: "f:unpushed($n)/NAME",
    fenced: "fn-bea:fence(s:SHIP())[ID eq $n]",
    unpushedInBlock: "f:scanningBlock($n)",
    inProlog: "$f:all[ID eq $n]",
  };
  const files = {
    ...TABLES,
    ...library(
      "Fleet",
      "",
      "declare variable $f:all := s:SHIP();",
      `${pragma('kind="library"')} declare function f:view() as element(s:SHIP)* { s:SHIP() };`,
      `${pragma('kind="library"')} declare xqse function f:block($n as xs:int) { return value s:SHIP()[ID eq $n]; };`,
      `${pragma('kind="library"')} declare xqse function f:scanningBlock($n as xs:int) { declare $all := s:SHIP(); return value $all[ID eq $n]; };`,
      ...Object.entries(BODIES).map(
        ([name, body]) => `${pragma('kind="library"')} declare function f:${name}($n as xs:int) { ${body} };`,
      ),
    ),
    "port.sql": `CREATE TABLE "SHIP" AS SELECT n AS "ID", 'Ship ' || n AS "NAME" FROM generate_series(1, ${SHIPS}) n;
      CREATE TABLE "CALL" AS SELECT "ID", "ID" AS "SHIP_ID" FROM "SHIP"`,
  };
  const directory = writeDataspace(files);
  let served: Served;
  let scans: Awaited<ReturnType<typeof report>>["scans"];
  beforeAll(async () => {
    ({ scans } = await reportOn(directory));
    writeFileSync(join(directory, "dataspace.yaml"), "sources: { port: { embedded: true, init: port.sql } }");
    served = await serve(directory);
  });
  afterAll(() => served.close());

  it("are the calls for which the database really sends every row", async () => {
    const scanning: string[] = [];
    for (const name of Object.keys(BODIES)) {
      const { statements } = await served.explainXQuery(
        `declare namespace f = "ld:Fleet"; f:${name}(xs:int(3))`,
      );
      expect(statements).not.toEqual([]);
      if (statements.some(({ rows }) => rows === SHIPS)) scanning.push(name);
      for (const { rows, scan } of statements)
        expect(scan?.tables, name).toEqual(rows === SHIPS ? ["SHIP"] : undefined);
    }
    expect(scanning).toEqual(["unpushed", "throughUnpushed", "fenced", "unpushedInBlock", "inProlog"]);
    const reported = scans.filter((scan) => scan.function in BODIES);
    expect(reported.map((scan) => scan.function)).toEqual(scanning);
    for (const scan of reported) {
      expect(scan).toMatchObject({ tables: ["SHIP"], avoidable: false, file: "Fleet.ds" });
      expect(scan.reasons).not.toEqual([]);
    }
  });

  it("are told apart from lists that a client can limit", () => {
    expect(scans.filter(({ avoidable }) => avoidable).map((scan) => scan.function)).toEqual([
      "view",
      "CALL",
      "SHIP",
    ]);
  });
});
