import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { createGateway, FilterXQuery, openDataspace, type Dataspace } from "../src/index.js";
import { berth, KEY, library, pragma } from "./dataspace/harbour.js";
import { writeDataspace } from "./support/dataspace.js";

let dataspace: Dataspace;

beforeAll(async () => {
  const directory = writeDataspace({
    ...berth(
      KEY,
      `${pragma('kind="read"')} declare function b:deeper($than as xs:decimal?) as element(b:BERTH)* { b:BERTH()[DEPTH gt $than] };
       ${pragma("")} declare function b:label($b as element(b:BERTH)) as xs:string { concat($b/PIER, $b/NO + 1) };
       ${pragma('visibility="protected"')} declare function b:inner() { 1 };
       ${pragma('kind="delete"')} declare procedure b:remove($p as element(b:BERTH)*) as empty() external;`,
    ),
    "data.sql": `create table berths ("berth no" int, pier text, depth numeric, primary key (pier, "berth no"));
      insert into berths values (1, 'South', null), (2, 'North', 12.50), (3, 'North', 7);`,
  });
  const config = { sources: { port: { embedded: true, init: "data.sql", schemas: { PORT: "public" } } } };
  dataspace = await openDataspace(directory, { config });
});

afterAll(() => dataspace.close());

const echo = (type: string, v: unknown) =>
  dataspace.xquery(`declare variable $v ${type && `as ${type}`} external; $v`, {
    variables: { v: v as string },
  });

describe("xquery", () => {
  it.each([
    ["", "007", ["007"]],
    ["", [1, 1.5, true, null, [2n ** 70n]], [1, 1.5, true, 2n ** 70n]],
    ["", new Date(Date.UTC(2020, 0, 2)), ["2020-01-02T00:00:00Z"]],
    ["", new Uint8Array([1, 255]), ["01FF"]],
    ["xs:int", "007", [7]],
    ["xs:decimal", 1e-7, ["0.0000001"]],
    ["xs:decimal", "0.1000000000000000000001", ["0.1000000000000000000001"]],
    ["xs:date?", null, []],
    [
      "element()",
      '<a n="1"><b>x</b><b/><__proto__>y</__proto__></a>',
      [{ "@n": "1", b: ["x", ""], ["__proto__"]: "y" }],
    ],
  ])("takes as %j the value %o", async (type, value, expected) => {
    expect((await echo(type, value)).toValues()).toEqual(expected);
  });

  it.each([
    ["xs:int", 1.5, "FORG0001"],
    ["xs:long", 2 ** 60, "BAD_USER_INPUT"],
    ["xs:int", [1, 2], "XPTY0004"],
    ["xs:int", null, "XPTY0004"],
    ["", { a: 1 }, "BAD_USER_INPUT"],
  ])("refuses as %j the value %o", async (type, value, code) => {
    await expect(echo(type, value)).rejects.toMatchObject({ code, message: expect.stringContaining("$v") });
  });

  it("reads a table through an import of its namespace alone", async () => {
    const result = await dataspace.xquery(
      'import schema namespace b = "ld:depot/BERTH"; sum(b:BERTH()/DEPTH), <a/>',
    );
    expect(result.toXml()).toBe("19.5<a/>");
  });

  it("stops an endless query", async () => {
    const query = "count(for $a in 1 to 100000, $b in 1 to 100000 where $a + $b lt 0 return 1)";
    await expect(dataspace.xquery(query, { timeoutMs: 20 })).rejects.toMatchObject({ code: "TIMEOUT" });
  });
});

describe("call", () => {
  it("gives a table's rows in key order", async () => {
    expect((await dataspace.call("ld:depot/BERTH", "BERTH")).toValues()).toEqual([
      { NO: 2, PIER: "North", DEPTH: "12.5" },
      { NO: 3, PIER: "North", DEPTH: "7" },
      { NO: 1, PIER: "South" },
    ]);
  });

  it("applies a filter", async () => {
    const filter = new FilterXQuery();
    filter.addFilter("BERTH", "BERTH/DEPTH", ">", "10");
    expect((await dataspace.call("ld:depot/BERTH.ds", "BERTH", [], { filter })).toValues()).toMatchObject([
      { NO: 2 },
    ]);
  });

  it("takes values, null, XML and earlier results", async () => {
    const call = (name: string, argument: string | number | null | typeof deep) =>
      dataspace.call("ld:depot/BERTH", name, [argument]);
    const deep = await dataspace.call("ld:depot/BERTH", "deeper", [10]);
    expect((await call("deeper", null)).toValues()).toEqual([]);
    expect((await call("label", deep)).toValues()).toEqual(["North3"]);
    const xml = '<b:BERTH xmlns:b="ld:depot/BERTH"><NO>8</NO><PIER>East</PIER></b:BERTH>';
    expect((await call("label", xml)).toValues()).toEqual(["East9"]);
  });

  it.each([
    ["ld:depot/BERTH", "BERHT", [], 'Did you mean "BERTH"?'],
    ["ld:depot/BERT", "BERTH", [], 'Did you mean "ld:depot/BERTH"?'],
    ["ld:depot/BERTH", "BERTH", [1], "is 0, not 1"],
    ["ld:depot/BERTH", "inner", [], "no public function"],
  ])("refuses %s %s %j", async (namespace, name, args, message) => {
    await expect(dataspace.call(namespace, name, args)).rejects.toThrow(message);
  });
});

describe("openDataspace", () => {
  it("refuses errors, unless told to skip them", async () => {
    const directory = writeDataspace(library("A", "declare function f:go() { $x };"));
    await expect(openDataspace(directory)).rejects.toMatchObject({
      code: "INVALID_DATASPACE",
      diagnostics: [{ code: "XPST0008" }],
    });
    expect((await openDataspace(directory, { skipBroken: true })).skipped).toMatchObject([{ id: "ld:A.ds" }]);
    await expect(openDataspace(directory, { skipBroken: true, config: { nme: "" } })).rejects.toThrow(
      "Unknown key",
    );
  });

  it("takes an empty folder, and no query once it is closed", async () => {
    const empty = await openDataspace(writeDataspace({}));
    expect((await empty.xquery("1, 2")).toXml()).toBe("1 2");
    await empty.close();
    await expect(empty.xquery("1")).rejects.toThrow("is closed");
  });

  it("is not served when the configuration pins one name twice", async () => {
    const directory = writeDataspace(
      library("A", "declare function f:a() { 1 }; declare function f:b() { 2 };"),
    );
    const config = { services: { "ld:A.ds": { fieldNames: { a: "same", b: "same" } } } };
    await expect(createGateway(await openDataspace(directory, { config }))).rejects.toMatchObject({
      diagnostics: [{ code: "NAME_TAKEN" }],
    });
  });

  it("gives what createGateway serves", async () => {
    const gateway = await createGateway(dataspace);
    expect(gateway.schema.getQueryType()?.getFields()).toHaveProperty("berthByKey");
    await gateway.close();
  });
});
