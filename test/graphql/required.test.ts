import { expect, test } from "vitest";
import { loadModel } from "../../src/dataspace/load/load.js";
import { inferFacts } from "../../src/plan/facts.js";
import { writeDataspace } from "../support/dataspace.js";
import { physicalServices } from "../support/physical-services.js";
import { serve } from "../support/served.js";

const TABLES = physicalServices([
  { source: "db", name: "STOP", columns: { ID: "int", ZONE: "int?" }, key: ["ID"] },
]);
const SCHEMA = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="T"><xs:complexType>
  <xs:sequence><xs:element name="A" type="xs:int"/></xs:sequence>
</xs:complexType></xs:element></xs:schema>`;

function dataspace(kind: string, body: string, yaml = "name: t", tables = TABLES): string {
  const service = `import schema "" at "ld:s.xsd"; declare namespace f = "ld:F"; declare namespace s = "ld:db/STOP";
    declare xqse function local:pick($full as xs:boolean) { if ($full) then { return value <T><A>1</A></T>; }; return value <T/>; };
    declare function local:fail() { fn:error() };
    declare function local:unknown() external;
    declare ${kind} f:t($n as xs:int, $maybe as xs:int?) as element(T)* { ${body} };`;
  return writeDataspace({ ...tables, "s.xsd": SCHEMA, "F.ds": service, "dataspace.yaml": yaml });
}

async function lack(body: string, kind = body.includes(";") ? "xqse function" : "function", yaml?: string) {
  const model = await loadModel(dataspace(kind, body, yaml));
  expect(model.diagnostics.filter(({ severity }) => severity === "error")).toEqual([]);
  return inferFacts(model).diagnostics.map(
    ({ message }) => /requires T\/A.* leave it (\w+)/.exec(message)?.[1],
  );
}

const A = "<A>1</A>";
const RETURN = "return value <T>{ $a }</T>;";

test.each([
  [`declare $a; if ($n gt 1) then { set $a := ${A}; }; ${RETURN}`, "out"],
  [`declare $a; while ($n gt 1) { set $a := ${A}; break(); }; ${RETURN}`, "out"],
  [`declare $a := ${A}; iterate $s over s:STOP() { set $a := (); continue(); }; ${RETURN}`, "out"],
  [`declare $a; iterate $s over s:STOP() { set $a := ${A}; }; ${RETURN}`, "out"],
  [`declare $a; try { set $a := <A>{ 1 idiv $n }</A>; } catch (* into $e) { }; ${RETURN}`, "out"],
  [
    `declare $all; iterate $s over s:STOP() { set $all := ($all, <T><A?>{ data($s/ZONE) }</A></T>); }; return value $all;`,
    "out",
  ],
  ["return value for $s in s:STOP() return <T><A>{ data($s/ZONE) }</A></T>;", "empty"],
  ["return value <T><A>{ $maybe + 1 }</A></T>;", "empty"],
  ["local:pick($n gt 1)", "out"],
  [`typeswitch ($maybe) case xs:int return <T>${A}</T> default return <T/>`, "out"],
  [`fn-bea:fail-over(<T>${A}</T>, <T/>)`, "out"],
  ["element { 'T' } { }", "out"],
])("%s can leave it %s", async (body, how) => expect(await lack(body)).toEqual([how]));

test.each([
  `declare $a; if ($n gt 1) then { set $a := ${A}; } else { set $a := <A>2</A>; }; ${RETURN}`,
  `declare $a; if ($n gt 1) then { set $a := ${A}; } else { local:fail(); }; ${RETURN}`,
  `declare $a; if ($n gt 1) then { set $a := ${A}; }; if (empty($a)) then { set $a := ${A}; }; ${RETURN}`,
  `declare $a; if ($n gt 1) then { set $a := ${A}; }; if ($n gt 1) then { ${RETURN} };`,
  `declare $a; declare $found := false(); iterate $s over s:STOP() { set $a := ${A}; set $found := true(); }; if ($found) then { ${RETURN} };`,
  `declare $a; declare $i := 0; while ($i lt 2) { set $a := ${A}; set $i := $i + 1; }; ${RETURN}`,
  `declare $a; iterate $i over (1, 2) { set $a := ${A}; }; ${RETURN}`,
  `declare $a; try { set $a := ${A}; } catch (* into $e) { set $a := ${A}; }; ${RETURN}`,
  `declare $a := ${A}; if ($n gt 1) then { declare $a := (); }; ${RETURN}`,
  `declare $t := <T/>; set $t := <T>${A}</T>; return value $t;`,
  "return value for $s in s:STOP() return <T><A?>{ data($s/ID) }</A></T>;",
  "return value for $s in s:STOP() where $s/ZONE gt 1 return <T><A>{ data($s/ZONE) }</A></T>;",
  "iterate $s over s:STOP() { if ($s/ZONE) then { return value <T><A>{ data($s/ZONE) }</A></T>; }; };",
  "if (empty($maybe)) then { fn:error(); }; return value <T><A>{ $maybe }</A></T>;",
  "return value <T><A>{ ($maybe, 0)[1] }</A></T>;",
  "return value <T>{ local:unknown() }</T>;",
  "return value validate { <T><A?>{ $maybe }</A></T> };",
  "local:pick(true())",
])("%s cannot", async (body) => expect(await lack(body)).toEqual([]));

test("a function that writes is read too", async () => {
  expect(await lack("<T/>", "function", 'services: { "ld:F.ds": { sideEffects: [t] } }')).toEqual(["out"]);
});

test("a procedure's caller gets the record, with null for what it lacks", async () => {
  const served = await serve(dataspace("procedure", "return value local:pick($n gt 1);", "name: t", {}));
  try {
    expect(await served.graphqlOnce("mutation { full: t(n: 2) { a } bare: t(n: 1) { a } }")).toEqual({
      data: { full: [{ a: 1 }], bare: [{ a: null }] },
    });
  } finally {
    await served.close();
  }
});
