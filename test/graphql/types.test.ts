import { printType } from "graphql";
import { describe, expect, test } from "vitest";
import { leaf, library, record } from "../dataspace/harbour.js";
import { writeDataspace } from "../support/dataspace.js";
import { declare, enumeration, MANY, OPTIONAL, service } from "./library.js";
import { serveBothWays } from "./serve.js";

const SCHEMA = `${enumeration("Span", ["1M", "1m", "a-b", "a_b", "中", "", "true"])}
<xs:complexType name="Part"><xs:annotation><xs:documentation>A "part" \\ of """ it.
  Second line.</xs:documentation></xs:annotation>
  <xs:sequence>${leaf("label")}<xs:element name="part" type="t:Part" ${MANY}/></xs:sequence></xs:complexType>
<xs:element name="Crate"><xs:complexType><xs:sequence>
  <xs:element name="price"><xs:complexType><xs:simpleContent><xs:extension base="xs:decimal">
    <xs:attribute name="currency" type="xs:string"/></xs:extension></xs:simpleContent></xs:complexType></xs:element>
  <xs:element name="sizes"><xs:simpleType><xs:list itemType="xs:int"/></xs:simpleType></xs:element>
  <xs:element name="code"><xs:simpleType><xs:union memberTypes="xs:int xs:date"/></xs:simpleType></xs:element>
  <xs:element name="span" type="t:Span" ${MANY}/>
  <xs:element name="part" type="t:Part" ${OPTIONAL}/>
  <xs:element name="seal" ${MANY}><xs:complexType/></xs:element>
  ${leaf("weight", "int", 'nillable="true"')}${leaf("count", "int", OPTIONAL)}${leaf("ratio", "double", OPTIONAL)}
  <xs:element name="note" ${OPTIONAL}/>
  <xs:any namespace="##other" processContents="skip" ${MANY}/>
</xs:sequence><xs:attribute name="count" type="xs:boolean"/></xs:complexType></xs:element>`;

const CRATE = `<t:Crate count="1" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <price currency="EUR">01.50</price><sizes> 1 +02 </sizes><code>2007-01-01</code>
  <span>1M</span><span>1m</span><span>a-b</span><span>a_b</span><span>中</span><span/><span>true</span>
  <part><label>a</label><part><label>b</label></part></part><seal/><seal/>
  <weight xsi:nil="true"/><count/><ratio>INF</ratio><note><b>x</b></note><o:extra xmlns:o="urn:o">y</o:extra>
</t:Crate>`;

const echo = (name: string, type: string) => declare("library", `f:${name}($v as ${type}) as ${type}`, "$v");

const { data, ask, refusal, gateway, url } = await serveBothWays(
  writeDataspace({
    ...service(
      "Crate",
      "Crate",
      SCHEMA,
      declare("read", "t:crate() as element(t:Crate)", CRATE) +
        declare("library", "t:same($c as element(t:Crate)) as element(t:Crate)", "$c") +
        declare("library", "t:spell($s as t:Span*) as xs:string", 'fn:string-join($s, "|")'),
    ),
    ...service(
      "Gap",
      "Gap",
      record("Gap", leaf("sure") + leaf("unsure")),
      declare(
        "read",
        "t:gap($v as xs:string?) as element(t:Gap)",
        "<t:Gap><sure>s</sure><unsure?>{$v}</unsure></t:Gap>",
      ),
    ),
    ...library(
      "tools",
      [
        "decimal",
        "long",
        "unsignedByte",
        "float",
        "dateTime",
        "time",
        "duration",
        "gYear",
        "QName",
        "boolean",
      ]
        .map((type) => echo(type, `xs:${type}?`))
        .join("") +
        echo("dates", "xs:date+") +
        echo("markup", "element()") +
        declare("library", "f:twice($v)", "$v * 2") +
        declare("library", "f:fail() as xs:int?", "xs:int(1 idiv 0)") +
        declare("library", "f:hidden() as xs:int", "1", "protected"),
    ),
  }),
);

describe("types", () => {
  test("every kind of member has a field", () => {
    expect(printType(gateway.schema.getType("Crate")!).replace(/\(.*\)/g, "")).toBe(`type Crate {
  price: CratePrice!
  sizes: [Int!]!
  code: String!
  span: [Span!]!
  part: Part
  seal: [CrateSeal!]!
  weight: Int
  count: Int
  ratio: Float
  note: String
  any: [String!]!
  countAttribute: Boolean
}`);
    expect(gateway.schema.getType("Part")!.description).toMatch(/^A "part" \\ of """ it\.\sSecond line\.$/);
  });

  test("and a value", async () => {
    const { crate } = await data(`{ crate { price { value currency } sizes code seal { _empty } weight count
      countAttribute part { label part { label part { label } } } } }`);
    expect(crate).toEqual({
      price: { value: "1.5", currency: "EUR" },
      sizes: [1, 2],
      code: "2007-01-01",
      seal: [{ _empty: null }, { _empty: null }],
      weight: null,
      count: null,
      countAttribute: true,
      part: { label: "a", part: [{ label: "b", part: [] }] },
    });
  });

  test("wildcards and anyType are XML text", async () => {
    expect((await data("{ crate { note any } }")).crate).toEqual({
      note: "<note><b>x</b></note>",
      any: ['<o:extra xmlns:o="urn:o">y</o:extra>'],
    });
  });

  test("enum values map there and back", async () => {
    const { span } = (await data("{ crate { span } }")).crate;
    expect(span).toEqual(["_1M", "_1m", "a_x002D_b", "a_b", "_x4E2D_", "_EMPTY", "_true"]);
    expect(await data("query ($s: [Span!]) { spell(s: $s) }", { s: span })).toEqual({
      spell: "1M|1m|a-b|a_b|中||true",
    });
  });

  test("a required element that the function can leave out is nullable", async () => {
    expect(printType(gateway.schema.getType("Gap")!)).toBe(
      "type Gap {\n  sure: String!\n  unsure: String\n}",
    );
    expect(await data("{ gap { sure unsure } }")).toEqual({ gap: { sure: "s", unsure: null } });
  });

  test("a failure stays at its own field", async () => {
    const { data, errors } = await ask("{ crate { ratio code } fail boolean(v: false) }");
    expect(data).toEqual({ crate: { ratio: null, code: "2007-01-01" }, fail: null, boolean: false });
    expect(errors!.map(({ path, extensions }) => `${path!.join(".")} ${extensions.code}`).sort()).toEqual([
      "crate.ratio FORG0001",
      "fail FOAR0001",
    ]);
  });

  test("only public functions appear", async () => {
    expect(await refusal("{ hidden }")).toMatch(/^GRAPHQL_VALIDATION_FAILED/);
  });
});

describe("arguments", () => {
  test.each([
    ["decimal(v: 123456789012345678901234567890.1234567890)", "123456789012345678901234567890.123456789"],
    ["decimal(v: 1e-7)", "0.0000001"],
    ['decimal(v: "+2.0")', "2"],
    ["decimal(v: null)", null],
    ["decimal", null],
    ["long(v: -9223372036854775808)", "-9223372036854775808"],
    ["unsignedByte(v: 255)", 255],
    ["float(v: 1.1)", 1.1],
    ['dateTime(v: "2007-03-11T02:30:00.123456")', "2007-03-11T02:30:00.123456"],
    ['time(v: "23:00:00+05:30")', "23:00:00+05:30"],
    ['duration(v: "P1Y2DT3S")', "P1Y2DT3S"],
    ['gYear(v: "2007")', "2007"],
    ['qName(v: "a")', "a"],
    ['dates(v: ["2007-01-01", "2007-01-02Z"])', ["2007-01-01", "2007-01-02Z"]],
    ["markup(v: \"<a b='1'>&lt;</a>\")", '<a b="1">&lt;</a>'],
    ['twice(v: "21")', ["42"]],
  ])("%s", async (field, expected) => {
    expect(await data(`{ v: ${field} }`)).toEqual({ v: expected });
  });

  test.each([
    "unsignedByte(v: 256)",
    'gYear(v: "soon")',
    "dates(v: [])",
    'markup(v: "<a>")',
    'decimal(v: "1,5")',
  ])("refuses %s", async (field) => {
    expect(await refusal(`{ ${field} }`)).toMatch(/^BAD_USER_INPUT: \w+\(v\): /);
  });

  test("JSON numbers are taken only when they cannot have been rounded", async () => {
    const decimal = "query ($v: Decimal) { decimal(v: $v) }";
    expect(await data(decimal, { v: 19.99 })).toEqual({ decimal: "19.99" });
    expect(await data(decimal, { v: 2 ** 53 - 1 })).toEqual({ decimal: "9007199254740991" });
    for (const v of [2 ** 53, 1e21, 0.1 + 0.2]) {
      expect(await refusal(decimal, { v })).toMatch(/^BAD_USER_INPUT: .*\$v.*rounded/);
    }
    expect(await refusal("query ($v: BigInt) { long(v: $v) }", { v: 1.5 })).toMatch(/^BAD_USER_INPUT/);
  });

  test("a JSON number that parsing rounds to a short one is refused, except as a Float", async () => {
    const query = "query ($v: Decimal, $f: Float) { decimal(v: $v) float(v: $f) }";
    const send = async (variables: string) => {
      const body = `{"query": "${query}", "variables": ${variables}}`;
      const posted = await fetch(`${url}/graphql`, {
        method: "POST",
        headers: { "content-type": "application/json" },
        body,
      });
      const got = await fetch(`${url}/graphql?${new URLSearchParams({ query, variables })}`);
      const reply = await posted.json();
      expect(await got.json()).toEqual(reply);
      return reply;
    };
    expect(await send('{"v": 1.00000000000000000001}')).toMatchObject({
      errors: [{ message: expect.stringMatching(/\$v .*rounded/), extensions: { code: "BAD_USER_INPUT" } }],
    });
    expect(await send('{"v": "1.00000000000000000001", "f": 0.50000000000000000001}')).toEqual({
      data: { decimal: "1.00000000000000000001", float: 0.5 },
    });
  });

  test("an input object becomes an element", async () => {
    const c = {
      price: { value: "2.5", currency: "<&>" },
      sizes: [3, 4],
      code: "7",
      span: ["_1m"],
      part: { label: "a", part: [{ label: "b" }] },
      weight: null,
      countAttribute: true,
    };
    const query = `query ($c: CrateInput!) { same(c: $c) {
      price { value currency } sizes code span part { label part { label } } weight countAttribute } }`;
    expect(await data(query, { c })).toEqual({ same: c });
    expect(await refusal(query, { c: { ...c, any: ["<a>"] } })).toMatch(
      /^BAD_USER_INPUT: same\(c\)\.any\[0\]: /,
    );
  });
});
