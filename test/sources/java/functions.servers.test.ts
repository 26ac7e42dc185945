import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, expect, test } from "vitest";
import { migrationReport } from "../../../codegen/report/migration-report.js";
import { openDataspace, type Dataspace } from "../../../src/index.js";
import { findJava } from "../../../src/sources/java/jdk.js";
import { writeDataspace } from "../../support/dataspace.js";
import { describeWithJdbc } from "../../support/jdbc.js";
import { serve } from "../../support/served.js";

const describeWithJava = await describeWithJdbc();

/** A name before a colon is the method's, where that differs. */
const DECLARATIONS = [
  "shout($a as xs:string?) as xs:string?",
  "initial($a as xs:string) as xs:string",
  "next($a as xs:long) as xs:long",
  "half($a as xs:integer?) as xs:int",
  "isOdd($a as xs:int?) as xs:boolean?",
  "isOdd:surelyOdd($a as xs:int?) as xs:boolean",
  "square($a as xs:decimal) as xs:decimal",
  "power($a as xs:integer, $b as xs:short) as xs:integer",
  "invert($a as xs:double) as xs:double",
  "words($a as xs:string) as xs:string*",
  "total($a as xs:int*) as xs:int",
  "flip($a as xs:base64Binary) as xs:hexBinary",
  "nextMonth($a as xs:dateTime) as xs:dateTime",
  "millis($a as xs:dateTime) as xs:long",
  "fromMillis($a as xs:long) as xs:dateTime",
  "stamp($a as xs:dateTime) as xs:dateTime",
  "day($a as xs:date) as xs:date",
  "clock($a as xs:time) as xs:time",
  "back($a as xs:dayTimeDuration) as xs:dayTimeDuration",
  "kind:ofInt($a as xs:int) as xs:string",
  "kind:ofOptional($a as xs:int?) as xs:string",
  "kind:ofInteger($a as xs:integer) as xs:string",
  "kind:ofText($a as xs:string) as xs:string",
  "count() as xs:int",
  "refuse() as empty()",
  "quit() as xs:int",
  "hang() as xs:boolean",
  "isHanging() as xs:boolean",
  "wasInterrupted() as xs:boolean",
  "shout:bound($a as xs:string) as xs:string",
  "own() as xs:string",
  "absent() as xs:string",
  "bean($a as xs:string) as xs:string",
  "bean:ofElement($a as element()) as xs:string",
];

function service(name: string, className: string, declarations: readonly string[]) {
  const functions = declarations.map((line) => {
    const [, method, declaration] = /^(?:(\w+):)?(.*)$/.exec(line)!;
    return `(::pragma function <f:function xmlns:f="urn:annotations.ld.bea.com" kind="library" visibility="public" ${method ? `nativeName="${method}"` : ""}/>::)
      declare function f:${declaration} external;`;
  });
  return `(::pragma xfl <xfl><javaFunction class="${className}"/></xfl>::)
    declare namespace f = "ld:${name}";
    ${functions.join("\n")}`;
}

const directory = writeDataspace({
  "Helpers.ds": service("Helpers", "example.Helpers", DECLARATIONS),
  "Lost.ds": service("Lost", "example.Lost", ["lost() as xs:int"]),
  "bound.js": "export const bound = (text) => `${text} in JavaScript`;",
});
const services = { "ld:Helpers.ds": { bindings: { bound: "bound.js" }, sideEffects: ["count"] } };
const config = { java: { classpath: ["classes"] }, services };

describeWithJava("Java functions", () => {
  let dataspace: Dataspace;
  async function ask(query: string, from = dataspace) {
    const prolog = 'declare namespace f = "ld:Helpers"; declare namespace l = "ld:Lost";';
    const result = await from.xquery(`${prolog} string-join(for $x in (${query}) return string($x), "|")`);
    return result.toValues()[0];
  }

  beforeAll(async () => {
    const source = fileURLToPath(new URL("Helpers.java", import.meta.url));
    const javac = ["-XX:TieredStopAtLevel=1", "--module", "jdk.compiler/com.sun.tools.javac.Main"];
    execFileSync(findJava(), [...javac, "-d", join(directory, "classes"), source]);
    dataspace = await openDataspace(directory, { config });
    await dataspace.xquery('declare namespace f = "ld:Helpers"; f:shout("")', { timeoutMs: 120_000 });
  }, 180_000);
  afterAll(() => dataspace.close());

  test.each([
    ['f:shout("é😀"), f:shout(""), count(f:shout(())), f:initial("a")', "É😀!|!|0|A"],
    ["f:next(xs:long(9007199254740992)), f:half(-7)", "9007199254740993|-3"],
    ["f:isOdd(xs:int(3)), count(f:isOdd(()))", "true|0"],
    ["f:square(1000000000.000000001), f:square(100)", "1000000000000000002.000000000000000001|10000"],
    ["f:power(2, xs:short(100))", "1267650600228229401496703205376"],
    [
      'f:invert(0e0), f:invert(xs:double("-INF")), f:invert(1e-10), f:invert(xs:double("NaN"))',
      "INF|-0|1.0E10|NaN",
    ],
    ['f:words("a b"), count(f:words("")), f:total(()), f:total((xs:int(1), xs:int(2)))', "a|b|0|0|3"],
    ['f:flip(xs:base64Binary("AP+A")), f:flip(xs:base64Binary(""))', "FF007F|"],
    ['f:nextMonth(xs:dateTime("2024-01-31T23:30:00.25-05:00"))', "2024-02-29T23:30:00.25-05:00"],
    [
      'f:millis(xs:dateTime("1970-01-01T01:00:01+01:00")), f:fromMillis(xs:long(-1))',
      "1000|1969-12-31T23:59:59.999Z",
    ],
    ['f:stamp(xs:dateTime("2024-03-10T02:30:00.123456789"))', "2024-03-10T02:30:00.123456789"],
    ['f:day(xs:date("1500-03-01")), f:clock(xs:time("23:59:59.5"))', "1500-03-01|23:59:59.5"],
    ['f:back(xs:dayTimeDuration("P1DT0.5S"))', "-P1DT0.5S"],
    ['f:ofInt(xs:int(1)), f:ofOptional(()), f:ofInteger(1), f:ofText("1")', "int|Integer|long|String"],
    ['f:bound("a")', "a in JavaScript"],
  ])("%s", async (query, expected) => {
    expect(await ask(query)).toBe(expected);
  });

  test.each([
    ["f:half(2147483648)", "FORG0001", /^\$a of half\(\): .*2147483648/],
    ["f:half(())", "XPTY0004", /^\$a of half\(\): Java's int cannot be empty/],
    ['f:initial("ab")', "FORG0001", /char cannot take "ab"/],
    ["f:surelyOdd(())", "XPTY0004", /result of surelyOdd\(\)/],
    [
      "f:refuse()",
      "FUNCTION_FAILED",
      /^refuse\(\) failed: java.lang.IllegalStateException: Closed on Sundays$/,
    ],
    ["f:own()", "SOURCE_UNAVAILABLE", /example.Helpers.own is not static/],
    ["l:lost()", "SOURCE_UNAVAILABLE", /has no class example.Lost/],
  ])("%s fails", async (query, code, message) => {
    await expect(ask(query)).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
  });

  test("interrupts a method that nobody waits for any more", { timeout: 120_000 }, async () => {
    const stop = new AbortController();
    const hanging = dataspace.xquery('declare namespace f = "ld:Helpers"; f:hang()', { signal: stop.signal });
    expect(await ask("f:isHanging()")).toBe("true");
    stop.abort();
    await expect(hanging).rejects.toThrow();
    expect(await ask("f:wasInterrupted()")).toBe("true");
    expect(await ask('fn-bea:timeout(f:hang(), 20, "late")')).toBe("late");
  });

  test("serves a function as a query, and one with side effects as a mutation", async () => {
    const served = await serve(directory, { config });
    try {
      expect(await served.graphql('{ shout(a: "hi") }')).toEqual({ data: { shout: "HI!" } });
      expect(await served.graphql("mutation { a: count b: count }")).toEqual({ data: { a: 1, b: 2 } });
    } finally {
      await served.close();
    }
  });

  test("takes a time without a zone to be in the dataspace's", async () => {
    const sources = { db: { url: "postgres://127.0.0.1/unused", timeZone: "America/Lima" } };
    const inLima = await openDataspace(directory, { config: { ...config, sources } });
    const query =
      'f:millis(xs:dateTime("1970-01-01T00:00:00")), f:stamp(xs:dateTime("2024-01-01T05:00:00Z"))';
    expect(await ask(query, inLima).finally(() => inLima.close())).toBe("18000000|2024-01-01T00:00:00");
  });

  test("reports those that still need a binding", async () => {
    const { model, facts } = dataspace.engine;
    const report = await migrationReport(model, facts);
    expect(report.needs.map(({ detail }) => detail).sort()).toEqual([
      "`java.classpath` has no class example.Lost",
      "example.Helpers.absent is no public method",
      "example.Helpers.bean is java.lang.Object (java.lang.StringBuilder), which does not suit the declared types",
      "example.Helpers.own is not static",
      "was example.Helpers.bean; needs a binding",
    ]);
    expect(report.config).toMatch(/classpath:.*\s*.*classes/);
  });

  test("is not called without a classpath", async () => {
    const plain = await openDataspace(directory, { config: { services } });
    await expect(ask('f:shout("a")', plain).finally(() => plain.close())).rejects.toThrow(
      /no module under `bindings`/,
    );
  });

  test("starts Java again after a method has ended it", { timeout: 120_000 }, async () => {
    await expect(ask("f:quit()")).rejects.toThrow("quit() failed: the Java process has ended");
    expect(await ask('f:shout("again")')).toBe("AGAIN!");
  });
});
