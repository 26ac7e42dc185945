import { describe, expect, it } from "vitest";
import { formatReport } from "../../../bin/format-report.js";
import { packageCalls } from "../../../codegen/report/package-calls.js";
import { openDataspace } from "../../../src/index.js";
import { writeDataspace, type Files } from "../../support/dataspace.js";
import { library, OLD_DATASPACE, ORACLE, pragma, statement, TABLES } from "./old-dataspace.js";
import { report, reportOn } from "./support.js";

const PUBLIC = pragma('kind="library"');
const sources = { port: { url: "postgres://db/port" } };

async function statuses(files: Files, config?: object) {
  const { functions } = await report({ ...TABLES, ...files }, config);
  return Object.fromEntries(functions.map((each) => [each.function, each.status]));
}

const map = (locator: string, names: string[], attributes = "") =>
  `<WebServicesMap targetNamespace="urn:m" ${attributes}><dataServices><dataService locator="${locator}">
    ${names.map((name) => `<function name="${name}"/>`).join("")}</dataService></dataServices></WebServicesMap>`;

it("calls ready exactly the functions that run", async () => {
  const BODIES = {
    sameType: "f:int(xs:int(1))",
    widened: "f:double(1)",
    untyped: "f:int(<n>1</n>)",
    field: "f:int(f:ship()/ID)",
    literal: "f:int(1)",
    text: 'f:double("1")',
    otherField: "let $name := data(f:ship()/NAME) return f:int($name)",
    otherElement: "f:call(f:ship())",
    builtIn: "upper-case(f:ship()/ID)",
    date: "fn-bea:date-from-dateTime(current-date())",
    inProlog: "$f:bad",
    document: 'doc("ships.xml")',
    bound: "f:named() + f:listed()",
    unexported: "f:absent()",
    unlistedWriter: "f:writer()",
  };
  const external = ["named", "listed", "absent", "writer"];
  const directory = writeDataspace({
    ...TABLES,
    ...library(
      "Calls",
      "",
      "declare variable $f:bad := f:int(1.5);",
      `declare function f:int($n as xs:int) { $n }; declare function f:double($n as xs:double) { $n };
      declare function f:call($call as element(c:CALL)) { 1 };
      declare function f:ship() as element(s:SHIP) { <s:SHIP><ID>1</ID><NAME>Tern</NAME></s:SHIP> };`,
      ...external.map(
        (name) =>
          `${pragma(`kind="${name === "writer" ? "hasSideEffects" : "library"}"`)} declare function f:${name}() as xs:int external;`,
      ),
      ...Object.entries(BODIES).map(([name, body]) => `${PUBLIC} declare function f:${name}() { ${body} };`),
    ),
    "calls.mjs": `export function named() { return 1; }
      // export function absent() {}
      const two = () => 2;
      export { two as listed, two as writer };`,
  });
  const config = {
    services: {
      "ld:Calls.ds": { bindings: Object.fromEntries(external.map((name) => [name, "calls.mjs"])) },
    },
  };
  const dataspace = await openDataspace(directory, { config });
  const running: string[] = [];
  for (const name of Object.keys(BODIES)) {
    await dataspace.xquery(`declare namespace f = "ld:Calls"; f:${name}()`).then(
      () => running.push(name),
      () => undefined,
    );
  }
  await dataspace.close();
  expect(running).toEqual(["sameType", "widened", "untyped", "field", "bound"]);
  const { functions } = await reportOn(directory, config);
  const ready = functions.filter((each) => each.function in BODIES && each.status === "runs");
  expect(ready.map((each) => each.function)).toEqual(running);
});

it.each([
  [{ url: "${NO_SUCH_VARIABLE}" }, /NO_SUCH_VARIABLE/],
  [{ url: "jdbc-oracle://ana:hunter2@db" }, /must start with/],
  [{ choose: { by: { header: "x-port" }, urls: { a: "postgres://a/a", b: "mysql://b/b" } } }, /one kind/],
  [{ embedded: true, init: "absent.sql" }, /absent\.sql/],
])("does not call ready what reads the source %j", async (port, detail) => {
  const found = await report(TABLES, { sources: { port } });
  expect(found.summary.runs).toBe(0);
  expect(found.needs).toMatchObject([{ detail: expect.stringMatching(detail) }]);
  expect(JSON.stringify(found)).not.toContain("hunter2");
});

it("leaves SQL and routines to be tried, whatever they were written for", async () => {
  const files = library(
    "Sql",
    '<relationalDB name="port"/>',
    statement("reads", "SELECT 'UPDATE' FROM t"),
    statement("writes", "/* one row */ DELETE FROM t RETURNING a"),
    `${pragma('kind="library" style="storedProcedure"')} declare function f:stored() as xs:int external;`,
  );
  expect(await statuses(files, { sources })).toMatchObject({
    SHIP: "runs",
    reads: "needsTrial",
    writes: "needsWork",
    stored: "needsTrial",
  });
  const services = { "ld:Sql.ds": { sideEffects: ["writes"] } };
  expect(await statuses(files, { sources, services })).toMatchObject({ writes: "needsTrial" });
});

it("holds nothing up for a warning about the configuration", async () => {
  const directory = writeDataspace({
    "dataspace.yaml": Buffer.from("# café\n", "latin1"),
    "One.ds": 'declare namespace o = "ld:One"; declare function o:one() as xs:integer { 1 };',
  });
  expect((await reportOn(directory)).summary).toMatchObject({ runs: 1, broken: 0 });
});

it("calls nothing ready while the configuration has an error, nor a write that is turned off", async () => {
  const bindings = { soundex: "absent.ts" };
  expect((await report(OLD_DATASPACE, { services: { "ld:lib/Text.ds": { bindings } } })).summary.runs).toBe(
    0,
  );
  const { operations } = await reportOn("dataspaces/retail", {
    sources: { crm: sources.port, orders: sources.port },
    services: { "ld:views/CustomerProfile.ds": { updates: false } },
  });
  expect(operations.filter(({ status }) => status !== "runs").map(({ operation }) => operation)).toEqual([
    "createProfiles",
    "updateProfiles",
    "deleteProfiles",
  ]);
});

it("makes one entry of what many files share", async () => {
  const chosen = ORACLE.replace("/>", ' sourceBindingProviderClassName="com.example.ByPort"/>');
  const files = Object.assign(
    { ...TABLES },
    ...["A", "B", "C"].map((name) =>
      library(name, chosen, statement("depth", "SELECT Tide.DEPTH(1) FROM t")),
    ),
  );
  const { needs, config } = await report(files);
  expect(needs.filter(({ kind }) => ["chooser", "routine"].includes(kind))).toMatchObject([
    { name: "com.example.ByPort", functions: 3 },
    { name: "ld:A.ds depth and 2 more", detail: "calls Tide.DEPTH", functions: 3 },
  ]);
  const completed = {
    "dataspace.yaml": config.replace(/^# /gm, ""),
    ".env": "PORT_ADDRESS=db/port",
    "lib/ojdbc11.jar": "",
  };
  expect(await statuses({ ...files, ...completed })).toMatchObject({ SHIP: "runs", depth: "needsTrial" });
});

describe("SOAP operations", () => {
  const files = {
    ...TABLES,
    ...library(
      "Good",
      "",
      `${PUBLIC} declare function f:one() as xs:integer { 1 };`,
      `${PUBLIC} declare function f:ships() as element(s:SHIP)* { s:SHIP() };`,
      `${PUBLIC.replace("public", "protected")} declare function f:inner() as xs:integer { 1 };`,
    ),
    ...library("Bad", "", `${PUBLIC} declare function f:bad() { f:unknown() };`),
    "A.ws": map("ld:Good.ds", ["one", "ships", "inner", "gone"]),
    "B.ws": map("ld:Bad.ds", ["bad"]),
    "C.ws": map("ld:Good.ds", ["one"], 'basicAuthRequired="true"'),
    "D.ws": map("ld:Good.ds", ["one"], 'transportType="HTTPS"'),
    "E.ws": map("ld:Lost.ds", ["lost"]),
    "F.ws": "<WebServicesMap",
  };

  it("each have a status and a cause, also those that are not served", async () => {
    const found = await report(files);
    const lines = found.operations.map(({ map, operation, status, needs }) =>
      [map, operation, status, ...needs.map(({ name }) => name.replace(/:\d+:\d+$/, ""))].join(" "),
    );
    expect(lines).toEqual([
      "A.ws one runs",
      "A.ws ships needsAddress port",
      "A.ws inner needsWork ld:Good.ds inner",
      "A.ws gone broken A.ws",
      "B.ws bad broken ld:Bad.ds",
      "C.ws one needsWork Basic authentication",
      "D.ws one needsWork HTTPS",
      "E.ws lost broken E.ws",
      "F.ws * broken F.ws",
    ]);
    expect(formatReport(found)[0]).toMatch(
      /^SOAP operations \(9\): 1 ready, 1 no address, 3 waiting, 4 broken/,
    );
    expect(found.notes).toEqual([expect.stringContaining("--skip-broken")]);
  });

  it("all wait while the only user has no password", async () => {
    const auth = { users: { ana: { passwordHash: "${NO_SUCH_VARIABLE}" } } };
    const { operations, notes } = await report(files, { sources, auth });
    expect(operations.filter(({ status }) => status === "runs")).toEqual([]);
    expect(notes).toContainEqual(expect.stringContaining("check --edition 2"));
  });
});

it.each([
  ["SELECT FARM.LAB.PH(P.NR), lab . salt (1) FROM FARM.PLOT P", ["FARM.LAB.PH", "lab.salt"]],
  [`SELECT "Farm"."Lab"."p h"(1) FROM DUAL`, ['"Farm"."Lab"."p h"']],
  [
    "SELECT LAB.TODAY, FARM.LAB.YEAR, EXTRACT(DAY FROM LAB.NOW) FROM DUAL",
    ["LAB.TODAY", "FARM.LAB.YEAR", "LAB.NOW"],
  ],
  ["SELECT * FROM TABLE(LAB.PLOTS(?)) t, FARM.CROP WHERE t.NR = CROP.NR", ["LAB.PLOTS"]],
  [
    "DECLARE v LAB.T; w FARM.PLOT.NR%TYPE; BEGIN LAB.RESET; v := LAB.MAKE(?); v.N := 1; END;",
    ["LAB.RESET", "LAB.MAKE"],
  ],
  ["{? = call LAB.PH(?)}", ["LAB.PH"]],
  ["SELECT 'LAB.A(1)', q'[it's LAB.B(1)]', 1.5 /* LAB.C(1) */ FROM t -- LAB.D(1)", []],
  ["SELECT FARM.PLOT.NR, c.*, FARM.S.NEXTVAL FROM FARM.PLOT, FARM.CROP c WHERE PLOT.NR = c.NR (+)", []],
  ["SELECT x.A FROM (SELECT A FROM FARM.T) x JOIN FARM.U ON U.A = x.A, FARM.V WHERE V.A = 1", []],
  ["INSERT INTO FARM.PLOT (NR) VALUES (LAB.NEXT_NR)", ["LAB.NEXT_NR"]],
  [`INSERT INTO "plot" VALUES (1) ON CONFLICT (nr) DO UPDATE SET n = plot.n + EXCLUDED.n`, []],
  ["DELETE FROM FARM.PLOT WHERE PLOT.NR = ?", []],
])("finds the routines that %j calls", (sql, names) => {
  expect(packageCalls(sql).map(({ parts }) => parts.join("."))).toEqual(names);
});
