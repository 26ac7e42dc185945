import { expect, it } from "vitest";
import { DataspaceError } from "../../../src/common/errors.js";
import { failure, query } from "./harness.js";

it.each([
  ["{ declare $a := 1; declare $b; set $b := $a + 1; return value ($a, $b); }", "1 2"],
  ["{ declare $a := 1; { declare $a := 2; set $a := 3; }; return value $a; }", "1"],
  ["{ declare $n as xs:integer := 0; set $n := <n>7</n>; return value $n instance of xs:integer; }", "true"],
  ["{ if (1 = 2) then { return value 1; } else {}; }", ""],
  [
    `{ declare $n := 0; declare $odd := ();
       while (true()) {
         set $n := $n + 1;
         if ($n > 6) then { break(); };
         if ($n mod 2 = 0) then { continue(); };
         set $odd := ($odd, $n);
       };
       return value $odd; }`,
    "1 3 5",
  ],
  [
    "{ iterate $x at $i over ('a', 'b', 'c') { if ($x = 'b') then { return value $i; }; }; return value 0; }",
    "2",
  ],
  [
    `{ try { fn:error(xs:QName("APP-7"), "no berth", <why/>); }
       catch (OTHER) { return value 0; }
       catch (APP-7 into $code, $text, $object) { return value ($code, $text, $object); }; }`,
    "APP-7 no berth<why/>",
  ],
  [
    `declare namespace err = "http://www.w3.org/2005/xqt-errors";
     { try { return value 1 idiv 0; } catch (err:* into $code) { return value local-name-from-QName($code); }; }`,
    "FOAR0001",
  ],
  ["declare xqse function local:twice($n) { return value 2 * $n; }; local:twice(2) + 1", "5"],
])("%s", async (text, expected) => {
  expect(await query(text)).toBe(expected);
});

it("checks the declared type on set", async () => {
  expect((await failure("{ declare $n as xs:integer; set $n := 'a'; }")).code).toBe("XPTY0004");
});

it("passes on an error that no clause names", async () => {
  expect((await failure("{ try { return value 1 idiv 0; } catch (OTHER) {}; }")).code).toBe("FOAR0001");
});

it("catches a source's failure", async () => {
  const down = () => Promise.reject(new DataspaceError("SOURCE_UNAVAILABLE", "down"));
  const text = `declare procedure local:down() external;
    { try { local:down(); } catch (* into $code, $text) { return value ($code, $text); }; }`;
  expect(await query(text, { externals: { down } })).toBe("SOURCE_UNAVAILABLE down");
});

it("does not catch the request's timeout or a limit", async () => {
  const guarded = (body: string) => `{ try { ${body} } catch (*) { return value "caught"; }; }`;
  expect((await failure(guarded("while (true()) {};"), { timeoutMs: 30 })).code).toBe("TIMEOUT");
  expect((await failure(guarded("return value 1 to 10000000000;"))).code).toBe("LIMIT_EXCEEDED");
});
