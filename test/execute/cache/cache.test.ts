import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { run } from "../../bin/command.js";
import { writeDataspace } from "../../support/dataspace.js";
import { serve } from "../../support/served.js";
import { cacheOf, declare, depotFiles, open, PROLOG, SERVICE } from "./depot.js";

const STAMP = declare("stamp($key as xs:string) as xs:string { fn-bea:uuid() }");
const OUTER = declare('outer() as xs:string { d:stamp("a") }');
const FILES = depotFiles(STAMP, OUTER);

/** A bound function whose calls the test settles. */
async function openGated(...functions: string[]) {
  const calls: { resolve(value: string): void; reject(error: Error): void }[] = [];
  vi.stubGlobal("gate", () => new Promise((resolve, reject) => calls.push({ resolve, reject })));
  onTestFinished(() => void vi.unstubAllGlobals());
  const depot = await open(
    {
      ...depotFiles(declare("slow() as xs:string external"), ...functions),
      "slow.mjs": "export const slow = () => globalThis.gate();",
    },
    {
      services: { [SERVICE]: { bindings: { slow: "slow.mjs" } } },
      cache: cacheOf([functions.length > 0 ? "view" : "slow"]),
    },
  );
  const call = async (index: number) =>
    vi.waitFor(() => calls[index] ?? Promise.reject(new Error("No call yet.")));
  return { ...depot, calls, call };
}

describe("entries", () => {
  it("are kept by function and arguments, and only for configured functions", async () => {
    const { ask, counts } = await open(FILES, { cache: cacheOf(["stamp"]) });
    const first = await ask('d:stamp("a")');
    expect([await ask('d:stamp("a")'), await ask("d:outer()")]).toEqual([first, first]);
    expect(await ask('d:stamp("b")')).not.toBe(first);
    expect(counts).toEqual({ hits: 2, misses: 2, unavailable: 0 });
    const plain = await open(FILES, {});
    expect(await plain.ask("d:outer()")).not.toBe(await plain.ask("d:outer()"));
  });

  it("expire", async () => {
    const { ask } = await open(FILES, { cache: cacheOf(["stamp"], {}, 30) });
    const first = await ask("d:outer()");
    await sleep(60);
    expect(await ask("d:outer()")).not.toBe(first);
  });

  it("stay within maxBytes, and the oldest go", async () => {
    const { ask, dataspace } = await open(FILES, { cache: cacheOf(["stamp"], { maxBytes: 2000 }) });
    const stamps = (await ask("for $i in 1 to 50 return d:stamp(string($i))")).split(/\s/);
    expect(dataspace.engine.cache.bytes).toBeLessThanOrEqual(2000);
    expect(await ask('d:stamp("50")')).toBe(stamps[49]);
    expect(await ask('d:stamp("1")')).not.toBe(stamps[0]);
  });

  it.each([
    ["9007199254740993", ". instance of xs:integer, .", "true 9007199254740993"],
    ["0.10000000000000000000001", ".", "0.10000000000000000000001"],
    ['xs:double("-0"), xs:float("NaN"), xs:float(0.1)', ".", "-0 NaN 0.1"],
    ["xs:short(1), b:Code('x')", ". instance of xs:short, . instance of b:Code", "true false false true"],
    [
      'xs:dateTime("2020-01-02T03:04:05.123456+02:00"), xs:date("2020-01-02")',
      ".",
      "2020-01-02T03:04:05.123456+02:00 2020-01-02",
    ],
    ['xdt:dayTimeDuration("-PT1.5S"), xs:hexBinary("00FF"), false()', ".", "-PT1.5S 00FF false"],
    ['QName("urn:q", "p:n")', "namespace-uri-from-QName(.), .", "urn:q p:n"],
    ["d:box()", "data(weight) instance of xs:decimal, data(@id) instance of xs:int", "true true"],
    ["d:box()/@id", "data(.) + 1", "8"],
    ["d:box()/weight", "name(..), string(../@id)", "b:box 7"],
    [
      '<a xmlns:p="urn:p"><p:b>é😀<!--c--><?d e?></p:b></a>/*',
      ".",
      '<p:b xmlns:p="urn:p">é😀<!--c--><?d e?></p:b>',
    ],
    ["document { <a/> }", ". instance of document-node()", "true"],
    ["()", ".", ""],
  ])("hold %s exactly", async (value, test, expected) => {
    const box = declare('box() as element(b:box) { <b:box id="7"><weight>1.5</weight></b:box> }');
    const { ask, counts } = await open(depotFiles(box, declare(`value() { ${value} }`)), {
      cache: cacheOf(["value"]),
    });
    const body = test.replace(/(?<![.\w])\.(?!\.)/g, "$i").replace(/\((weight|@id|\.\.)/g, "($i/$1");
    const query = `for $i in d:value() return (${body})`;
    expect([await ask(query), await ask(query)]).toEqual([expected, expected]);
    expect(counts).toMatchObject({ hits: 1, misses: 1 });
  });

  it("tell arguments apart by type and content", async () => {
    const show = declare(
      "show($x) { $x instance of xs:integer, count($x), string-join($x[. instance of node()]/@*, '') }",
    );
    const { ask } = await open(depotFiles(show), { cache: cacheOf(["show"]) });
    expect(await ask('d:show(1), d:show("1"), d:show(<a b="x"/>), d:show(<a b="y"/>)')).toBe(
      "true 1  false 1  false 1 x false 1 y",
    );
  });

  it("are not changed by constructors that take their nodes", async () => {
    const { ask } = await open(depotFiles(declare("leaf() { <leaf/> }")), { cache: cacheOf(["leaf"]) });
    expect(await ask("for $e in (<a>{d:leaf()}</a>, <b>{d:leaf()}</b>) return name($e/leaf/..)")).toBe("a b");
  });

  it("serve recursive functions, and endless recursion still ends", async () => {
    const files = depotFiles(
      declare("sum($n as xs:integer) { if ($n eq 0) then 0 else $n + d:sum($n - 1) }"),
      declare("loop() { d:loop() }"),
    );
    const { ask } = await open(files, { cache: cacheOf(["sum", "loop"]) });
    expect(await ask("d:sum(10)")).toBe("55");
    await expect(ask("d:loop()")).rejects.toMatchObject({ code: "LIMIT_EXCEEDED" });
  });

  it.each(["d:who()", "$who", 'fn-bea:is-user-in-role("a")'])(
    "are not made for a function that uses %s",
    async (use) => {
      const files = depotFiles(
        "declare variable $who := fn-bea:userid();",
        declare("who() { fn-bea:userid() }"),
        declare(`view() { fn-bea:uuid(), ${use} }`),
      );
      const { ask } = await open(files, { cache: cacheOf(["view"]) });
      expect(await ask("d:view()")).not.toBe(await ask("d:view()"));
    },
  );
});

describe("misses", () => {
  it("make one call, which outlives the caller that started it", async () => {
    const { ask, call, calls, counts } = await openGated();
    const controller = new AbortController();
    const starter = ask("d:slow()", { signal: controller.signal });
    await call(0);
    const others = Promise.all([ask("d:slow()"), ask("d:slow()")]);
    await vi.waitFor(() => expect(counts.hits).toBe(2));
    controller.abort();
    await expect(starter).rejects.toMatchObject({ code: "CANCELLED" });
    calls[0]!.resolve("one");
    expect([...(await others), await ask("d:slow()"), calls.length]).toEqual(["one", "one", "one", 1]);
  });

  it("are given up when nobody waits, and errors are not kept", async () => {
    const { ask, call } = await openGated();
    const controller = new AbortController();
    const abandoned = ask("d:slow()", { signal: controller.signal });
    await call(0);
    controller.abort();
    await expect(abandoned).rejects.toMatchObject({ code: "CANCELLED" });
    const failing = ask("d:slow()");
    (await call(1)).reject(new Error("down"));
    await expect(failing).rejects.toThrow();
    const answer = ask("d:slow()");
    (await call(2)).resolve("up");
    expect(await answer).toBe("up");
  });

  it("do not keep an alternative", async () => {
    const { ask, call } = await openGated(declare('view() { fn-bea:fail-over(d:slow(), "none") }'));
    const failing = ask("d:view()");
    (await call(0)).reject(new Error("down"));
    expect(await failing).toBe("none");
    const answer = ask("d:view()");
    (await call(1)).resolve("up");
    expect(await answer).toBe("up");
  });

  it.each(["a purge", "current data"])("store nothing usable when %s overtakes them", async (how) => {
    const { ask, call, dataspace } = await openGated();
    const old = ask("d:slow()");
    const oldCall = await call(0);
    if (how === "a purge") await dataspace.purge();
    const fresh = ask("d:slow()", { currentData: how !== "a purge" });
    (await call(1)).resolve("new");
    expect(await fresh).toBe("new");
    oldCall.resolve("old");
    expect([await old, await ask("d:slow()")]).toEqual(["old", "new"]);
  });
});

it("is invalidated by a bound function with side effects", async () => {
  const bump = declare("bump() as xs:int external").replace('kind="library"', 'kind="hasSideEffects"');
  const { ask, dataspace, counts } = await open(
    {
      ...depotFiles(declare("count() as xs:int external"), bump),
      "counter.mjs": "let n = 0; export const count = () => n; export const bump = () => ++n;",
    },
    {
      services: { [SERVICE]: { bindings: { count: "counter.mjs", bump: "counter.mjs" } } },
      cache: cacheOf(["count"]),
    },
  );
  expect([await ask("d:count()"), await ask("d:count()"), counts.hits]).toEqual(["0", "0", 1]);
  await dataspace.call(SERVICE, "bump");
  expect(await ask("d:count()")).toBe("1");
});

describe("purging and current data", () => {
  it("reach through cached functions that call others", async () => {
    const { ask, dataspace } = await open(FILES, { cache: cacheOf(["stamp", "outer"]) });
    const first = await ask("d:outer()");
    await dataspace.purge({ service: SERVICE, function: "outer" });
    expect(await ask("d:outer()")).toBe(first);
    await dataspace.purge({ service: "ld:Depot", function: "stamp#1" });
    const second = await ask("d:outer()");
    const third = await ask("d:outer()", { currentData: true });
    expect(new Set([first, second, third]).size).toBe(3);
    expect(await ask('d:stamp("a")')).toBe(third);
    await expect(dataspace.purge({ service: SERVICE, function: "stump" })).rejects.toThrow(
      'Did you mean "stamp"?',
    );
  });

  it("work over HTTP and from the command", async () => {
    const yaml = JSON.stringify({ cache: cacheOf(["stamp"], { purgeToken: "secret" }) });
    const directory = writeDataspace({ ...FILES, "dataspace.yaml": yaml });
    const { url, close } = await serve(directory);
    onTestFinished(close);
    const post = (path: string, body: string, headers: object) =>
      fetch(url + path, { method: "POST", body, headers: { ...headers } }).then((response) =>
        response.text(),
      );
    const xquery = (headers = {}) => post("/xquery", `${PROLOG} d:outer()`, headers);
    const graphql = async (headers = {}) => {
      const text = await post("/graphql", '{"query": "{ outer }"}', {
        "content-type": "application/json",
        ...headers,
      });
      return JSON.parse(text).data.outer;
    };
    const current = { "x-dataspace-current-data": "true" };
    const seen = [await xquery(), await xquery(current), await graphql(current)];
    expect(await post("/cache/purge", "", { authorization: "Bearer wrong" })).toContain("UNAUTHENTICATED");
    expect(await graphql()).toBe(seen[2]);

    const [purged, aimless] = await Promise.all([
      run("purge", directory, SERVICE, "stamp", "--url", url),
      run("purge", directory),
    ]);
    expect(purged).toMatchObject({ code: 0, stderr: "" });
    expect(aimless).toMatchObject({ code: 1, stderr: expect.stringContaining("--url") });
    expect(new Set([...seen, await graphql()]).size).toBe(4);
  }, 60_000);
});

it.each([
  ["fixed", "its pragma says <nonCacheable/>"],
  ["stump", 'has no function "stump". Did you mean "stamp"?'],
  ["act", "it has side effects"],
])("refuses to cache %s", async (name, message) => {
  const act = declare("act() { 1 }").replace('kind="library"', 'kind="hasSideEffects"');
  const files = depotFiles(STAMP, act, declare("fixed() { 1 }", "<nonCacheable/>"));
  await expect(open(files, { cache: cacheOf([name]) })).rejects.toThrow(message);
});
