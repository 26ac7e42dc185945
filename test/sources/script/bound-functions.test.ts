import { afterAll, beforeAll, expect, it } from "vitest";
import { loadModel } from "../../../src/dataspace/load/load.js";
import { openDataspace } from "../../../src/index.js";
import { writeDataspace } from "../../support/dataspace.js";
import { serve, type Served } from "../../support/served.js";

const directory = writeDataspace({
  "box.xsd": `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="ld:Code">
    <xs:element name="Box"><xs:complexType>
      <xs:sequence>
        <xs:element name="weight" type="xs:decimal"/>
        <xs:element name="note" type="xs:string" minOccurs="0"/>
        <xs:element name="items" type="xs:string" minOccurs="0" maxOccurs="unbounded"/>
      </xs:sequence>
      <xs:attribute name="id" type="xs:long"/>
    </xs:complexType></xs:element>
    <xs:element name="Label"><xs:complexType><xs:sequence>
      <xs:element name="text" type="xs:string"/>
    </xs:sequence></xs:complexType></xs:element></xs:schema>`,
  "Code.ds": `(::pragma xfl <xfl><javaFunction class="a.B"/></xfl>::)
    import schema namespace c = "ld:Code" at "ld:box.xsd";
    declare function c:same($box as element(c:Box)) as element(c:Box) external;
    declare function c:box($json as xs:string) as element(c:Box)* external;
    declare function c:number($json as xs:string) as xs:int external;
    declare function c:double($n as xs:int) as xs:int external;
    declare function c:short($n as xs:int) as xs:int external;
    declare function c:history() as xs:string* external;
    declare procedure c:note($text as xs:string) as empty() external;
    declare function c:broken() as xs:int* external;
    declare function c:missing() as xs:int external;
    declare function c:old($n as xs:int) as xs:int external;
    declare function c:labels() as element(c:Label)* { <c:Label><text>{c:double(xs:int(13))}</text></c:Label> };`,
  "code.ts": `const seen: string[] = [];
    export const same = (box: unknown): unknown => box;
    export const parse = async (json: string) => JSON.parse(json);
    export function doubleAll(calls: [number][]) {
      seen.push("batch of " + calls.length);
      return calls.map(([n]) => (n === 13 ? new Error("Unlucky") : n * 2));
    }
    export const none = () => [];
    export const history = () => seen.splice(0);
    export const note = (text: string) => seen.push(text);`,
  "broken.mjs": 'import "./gone.mjs";',
  "old.cjs": "module.exports = { old: (n) => n + 1 };",
  "dataspace.yaml": `services:
    "ld:Code.ds":
      bindings:
        same: code.ts
        box: { module: code.ts, export: parse }
        number#1: { module: code.ts, export: parse }
        double: { module: code.ts, batch: doubleAll }
        short: { module: code.ts, batch: none }
        history: code.ts
        note: code.ts
        broken: broken.mjs
        missing: code.ts
        old: old.cjs`,
});

let served: Served;
beforeAll(async () => void (served = await serve(directory)));
afterAll(() => served.close());
const ask = (query: string) => served.xquery(`declare namespace c = "ld:Code"; ${query}`);

it("passes elements as plain objects both ways, digit for digit", async () => {
  const box = { id: "9007199254740993", weight: "0.10000000000000000001", note: "<&>", items: [] };
  const query = "query ($box: BoxInput!) { same(box: $box) { id weight note items } old(n: 1) }";
  expect(await served.graphql(query, { box })).toEqual({ data: { same: box, old: 2 } });
});

it("puts members in schema order, and leaves out null ones", async () => {
  expect(await ask(`c:box('[{"items": ["a", "b"], "note": null, "weight": 1.5}]')/*`)).toBe(
    "<weight>1.5</weight><items>a</items><items>b</items>",
  );
});

it.each([
  [`box('{}')`, 'Box: The element "weight" is required.'],
  [`box('{"wieght": 1}')`, 'There is no member "wieght". Did you mean "weight"?'],
  [`box('{"weight": "heavy"}')`, "Box/weight"],
  [`box('{"weight": [1, 2]}')`, "Box/weight: Expected a single value."],
  [`box('"<other/>"')`, "Expected the element"],
  [`box('3')`, "element"],
  [`number('1.5')`, "1.5"],
  [`number('true')`, "true is no xs:int"],
  [`number('3000000000')`, "3000000000"],
  [`number('null')`, "A value is required."],
  [`number('[1, 2]')`, "One value is expected"],
])("checks the result of %s against its type", async (call, message) => {
  await expect(ask(`c:${call}`)).rejects.toThrow(message);
  await expect(ask(`c:${call}`)).rejects.toThrow(/^The result of /);
});

it("gathers the distinct calls of a loop into one batch, where each can fail alone", async () => {
  await ask("c:history()");
  expect(await ask("sum(for $n in 1 to 100 return c:double(xs:int($n mod 10)))")).toBe("900");
  expect(await ask("c:history()")).toBe("batch of 10");
  const { data, errors } = await served.graphqlOnce("{ a: double(n: 13) b: double(n: 2) }");
  expect(data).toEqual({ a: null, b: 4 });
  expect(errors).toMatchObject([
    { message: "double() failed: Unlucky", extensions: { code: "FUNCTION_FAILED" } },
  ]);
  expect(await ask("c:history()")).toBe("batch of 2");
  await expect(ask("c:short(xs:int(1))")).rejects.toThrow(
    "The batch form of short() gave 0 results for 1 calls.",
  );
});

it("runs a procedure once for each call, as a mutation", async () => {
  await ask("c:history()");
  expect(await served.graphql('mutation { a: note(text: "x") b: note(text: "x") }')).toEqual({
    data: { a: true, b: true },
  });
  expect(await ask("c:history()")).toBe("x x");
});

it("fails only its own field, without showing the server's folders", async () => {
  const { data, errors } = await served.graphql("{ broken missing labels { text } old(n: 1) }");
  expect(data).toEqual({ broken: [], missing: null, labels: [], old: 2 });
  expect(errors.map(({ path }: { path: string[] }) => path.join()).sort()).toEqual([
    "broken",
    "labels",
    "missing",
  ]);
  expect(JSON.stringify(errors)).toMatch(/broken.mjs does not load/);
  expect(JSON.stringify(errors)).not.toContain(directory);
  expect(await ask("fn-bea:fail-over(c:broken(), 0), fn-bea:fail-over(c:number('{'), 0)")).toBe("0 0");
});

it("reports bindings that name nothing, without running any code", async () => {
  const bindings = {
    smae: "code.ts",
    labels: "code.ts",
    old: "gone.js",
    note: { module: "code.ts", batch: "none" },
  };
  const { configErrors } = await loadModel(directory, {
    config: { services: { "ld:Code.ds": { bindings } } },
  });
  expect(configErrors.map(({ message }) => message)).toEqual([
    expect.stringContaining('The service has no function "smae".'),
    expect.stringContaining("only an external function"),
    expect.stringContaining("There is no file gone.js."),
    expect.stringContaining("procedures run one at a time"),
  ]);
});

it("quotes shipping in retail: $4, and $1.25 a started kilogram, doubled for express", async () => {
  const retail = await openDataspace("dataspaces/retail");
  const quote = await retail
    .call("ld:shipping/Shipping", "shippingQuote", [2001, true])
    .finally(() => retail.close());
  expect(quote.toValues()).toEqual([{ Price: "15.5", WorkingDays: 1 }]);
});
