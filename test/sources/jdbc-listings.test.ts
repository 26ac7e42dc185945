import { describe, expect, test } from "vitest";
import { Prefixes } from "../../codegen/import/prefixes.js";
import { routineFiles } from "../../codegen/import/routines/routine-files.js";
import type { Query } from "../../src/sources/sql/connections/driver.js";
import { jdbcIntrospection } from "../../src/sources/sql/databases/jdbc/introspection.js";
import { typeOf } from "../../src/sources/sql/databases/jdbc/listed-types.js";
import { listingRequest } from "../../src/sources/sql/databases/jdbc/metadata.js";
import { refusalOf } from "../../src/sources/sql/databases/jdbc/refusals.js";
import { jdbcRoutines } from "../../src/sources/sql/databases/jdbc/routines.js";
import { storageOf } from "../../src/sources/sql/databases/jdbc/storage.js";
import type { JdbcVendor } from "../../src/sources/sql/databases/jdbc/vendor.js";
import { ORACLE_VENDOR } from "../../src/sources/sql/databases/oracle/vendor.js";
import type { Dialect } from "../../src/sources/sql/print/dialect.js";

// No test server answers as Oracle's and Microsoft's drivers do, so their listings are written out here.

type Row = Record<string, string | number | undefined>;

const VENDOR: JdbcVendor = { providerId: "Test", value: (_, placeholder) => placeholder };

/** `listings` are by the listing's name and the schema. Any other statement is looked up by its text. */
function catalog(listings: Record<string, Row[]>) {
  return async (sql: string, values: Query["values"] = []) => {
    const request = listingRequest({ sql, values }) as { listing: string; labels: string[] } | undefined;
    const rows = listings[[request?.listing ?? sql, ...values].join(" ")] ?? [];
    return rows.map((row) =>
      (request?.labels ?? Object.keys(row)).map((label) => row[label]?.toString() ?? null),
    );
  };
}

/** For each routine, its name and the call that is sent for it. */
async function callsOf(vendor: JdbcVendor, query: ReturnType<typeof catalog>, schema: string) {
  const routines = jdbcRoutines(vendor);
  const dialect = { quote: (name: string) => `"${name}"` } as Dialect;
  const calls: string[] = [];
  for (const routine of await routines.routinesIn(schema, ({ sql, values }) => query(sql, values))) {
    await routines.call(routine, [], dialect, async ({ sql, typeCodes = [] }) => {
      const codes = typeCodes.map(({ input, output }) => `${input ?? ""}>${output ?? ""}`);
      calls.push([`${routine.name}:`, sql, ...codes].join(" "));
      return [];
    });
  }
  return calls;
}

const parameter = (
  routine: Row,
  COLUMN_NAME: string | undefined,
  COLUMN_TYPE: number,
  DATA_TYPE: number,
  TYPE_NAME?: string,
) => ({
  ...routine,
  ...{ COLUMN_NAME, COLUMN_TYPE, DATA_TYPE, TYPE_NAME },
});

describe("routines that are listed as Oracle's are", () => {
  const pay = { PROCEDURE_CAT: "BILLING", PROCEDURE_NAME: "PAY" };
  const due = { PROCEDURE_CAT: "BILLING", PROCEDURE_NAME: "DUE" };
  const alone = { PROCEDURE_NAME: "PAY" };
  const vendor = { ...ORACLE_VENDOR, synonyms: "synonyms" };
  const query = catalog({
    database: [{ PRODUCT: "Oracle" }],
    "procedures APP": [alone, due, pay, pay, pay],
    "procedureColumns APP": [
      parameter(alone, undefined, 1, 1111),
      parameter(due, undefined, 5, 1111, "REF CURSOR"),
      parameter({ ...pay, OVERLOAD: 1 }, "P_ID", 1, 3, "NUMBER"),
      parameter({ ...pay, OVERLOAD: 1 }, "P_DUE", 4, 91, "DATE"),
      parameter({ ...pay, OVERLOAD: 2 }, "P_CODE", 2, 12, "VARCHAR2"),
      parameter({ ...pay, OVERLOAD: 2 }, "P_ROWS", 4, -10, "REF CURSOR"),
    ],
    "synonyms WEB": [{ name: "BILLS", owner: "APP", target: "BILLING" }],
  });

  test("are called by package, with each overload's own parameters", async () => {
    expect(await callsOf(vendor, query, "APP")).toEqual([
      'PAY: {call "APP"."PAY"()}',
      'BILLING.DUE: {? = call "APP"."BILLING"."DUE"()} >2012',
      'BILLING.PAY: {call "APP"."BILLING"."PAY"(?, ?)} 3> >93',
      'BILLING.PAY: {call "APP"."BILLING"."PAY"(?, ?)} 12>12 >2012',
      'BILLING.PAY: {call "APP"."BILLING"."PAY"()}',
    ]);
  });

  test("are reached through a synonym of their package", async () => {
    expect(await callsOf(vendor, query, "WEB")).toContain(
      'BILLS.DUE: {? = call "APP"."BILLING"."DUE"()} >2012',
    );
  });

  test("are imported under their package", async () => {
    const [, routine] = await jdbcIntrospection(vendor).routines(query, "APP");
    const files = { service: "db/DUE.ds", schema: "db/DUE.xsd" };
    const service = { rowSets: [], source: "db", providerId: "Oracle", schema: "APP", isPublic: true, files };
    const [written] = routineFiles({ ...service, routine: routine! }, new Prefixes([], new Map()));
    expect(written?.text).toMatch(
      /nativeName="DUE"\s+nativeLevel2Container="APP"\s+nativeLevel3Container="BILLING"/,
    );
  });

  test("are imported with a signature for each overload", async () => {
    const found = await jdbcIntrospection(vendor).routines(query, "APP");
    expect(
      found.filter((each) => each.package).map((each) => [each.name, each.signature, each.hidesRowSets]),
    ).toEqual([
      ["BILLING.DUE", "return REF CURSOR", true],
      ["BILLING.PAY", "in NUMBER, out DATE", false],
      ["BILLING.PAY", "inout VARCHAR2, out REF CURSOR", true],
      ["BILLING.PAY", "", false],
    ]);
  });
});

test("routines that are listed as SQL Server's are told apart by their numbers", async () => {
  const names = ["pay;1", "total;0", "dues;0"];
  const [pay = {}, total = {}, dues = {}] = names.map((name) => ({
    PROCEDURE_CAT: "shop",
    PROCEDURE_NAME: name,
  }));
  const query = catalog({
    database: [{ PRODUCT: "Microsoft SQL Server" }],
    "procedures dbo": [pay, total, dues],
    "functions dbo": names.map((name) => ({ FUNCTION_NAME: name, FUNCTION_TYPE: 2 })),
    "procedureColumns dbo": [
      parameter(pay, "@RETURN_VALUE", 5, 4, "int"),
      parameter(pay, "@left", 2, 3, "decimal"),
      parameter(total, "@RETURN_VALUE", 5, 3, "money"),
      parameter(dues, "@TABLE_RETURN_VALUE", 3, 0, "table"),
      parameter(dues, "@id", 1, 4, "int"),
    ],
  });
  expect(await callsOf(VENDOR, query, "dbo")).toEqual([
    'pay: {? = call "dbo"."pay"(?)} >4 3>3',
    'total: {? = call "dbo"."total"()} >3',
    'dues: SELECT * FROM "dbo"."dues"(?) 4>',
  ]);
});

test("a bare NUMBER takes any fraction, but no more digits than it keeps", () => {
  const type = typeOf({ code: "2", name: "NUMBER", size: "0", scale: "-127" }, VENDOR);
  const storage = storageOf(type, VENDOR);
  const texts = ["0.000123", `1${"0".repeat(60)}`, `0.${"3".repeat(38)}`, `0.${"3".repeat(39)}`];
  expect(storage).toMatchObject({ kind: "exact", scale: undefined });
  expect(texts.map((text) => storage.kind === "exact" && storage.accepts?.(text))).toEqual([
    true,
    true,
    true,
    false,
  ]);
});

test.each([
  ['ORA-01400: cannot insert NULL into ("APP"."PET"."NAME")', "missing", "NAME"],
  [
    "Cannot insert the value NULL into column 'name', table 'shop.dbo.pet'; column does not allow nulls.",
    "missing",
    "name",
  ],
  ["ORA-00001: unique constraint (APP.ONE_NAME) violated", "duplicate", "ONE_NAME"],
  [
    "Violation of UNIQUE KEY constraint 'one name'. Cannot insert duplicate key in object 'dbo.pet'.",
    "duplicate",
    "one name",
  ],
  ['The INSERT statement conflicted with the FOREIGN KEY constraint "owned".', "dangling", "owned"],
  ['The DELETE statement conflicted with the REFERENCE constraint "owned".', "referenced", "owned"],
])("finds what is at fault in: %s", (message, problem, name) => {
  const refusal = refusalOf({ sqlState: "23000", message }, VENDOR);
  expect(refusal?.problem).toBe(problem);
  expect([refusal?.column, ...(refusal?.mentions ?? [])]).toContain(name);
});
