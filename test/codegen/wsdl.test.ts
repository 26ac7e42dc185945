import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { pathToFileURL } from "node:url";
import { XmlDocument, XsdValidator } from "libxml2-wasm";
import { expect, it, onTestFinished } from "vitest";
import { importSource } from "../../codegen/import/import-source.js";
import { loadModel } from "../../src/dataspace/load/load.js";
import { envelope, imported, listen, RATES, record, schema, wsdl } from "../sources/web-service/rates.js";
import { writeDataspace } from "../support/dataspace.js";
import { serve } from "../support/served.js";

const field = (name: string, type: string, more = "") =>
  `<xs:element name="${name}" type="${type}" ${more}/>`;

/** Imports an operation `ask`, whose service always gives `reply`. */
async function asking(schemas: string, reply: string, header?: string) {
  const requests: string[] = [];
  const { url } = await listen(async (request, response) => {
    requests.push(await text(request));
    response.end(envelope(`<r:answer xmlns:r="urn:rates">${reply}</r:answer>`));
  });
  const files = { "a.wsdl": wsdl({ schemas, operations: { ask: ["ask", "answer", header] }, address: url }) };
  const served = await serve(await imported("a.wsdl", files, ["ask"]));
  onTestFinished(served.close);
  expect(served.dataspace.engine.model.diagnostics).toEqual([]);
  return { requests, ...served };
}

it("keeps apart types of one name in schemas that all call themselves tns", async () => {
  const item = (namespace: string, member: string) =>
    schema(
      namespace,
      `<xs:complexType name="Item"><xs:sequence>${member}</xs:sequence></xs:complexType>${field("item", "tns:Item")}`,
      "",
    );
  const own = record("ask", "") + record("answer", field("a", "a:Item") + field("b", "b:Item"));
  const { graphql } = await asking(
    schema("urn:rates", own, 'xmlns:a="urn:a:types" xmlns:b="urn:b:types"') +
      item("urn:a:types", field("size", "xs:int")) +
      item("urn:b:types", field("name", "xs:string")),
    "<a><size>1</size></a><b><name>x</name></b>",
  );
  const { data } = await graphql("{ ask(request: {}) { a { __typename size } b { __typename name } } }");
  expect(data.ask).toMatchObject({ a: { size: 1 }, b: { name: "x" } });
  expect(data.ask.a.__typename).not.toBe(data.ask.b.__typename);
});

it("keeps apart anonymous types of one name, and takes repeated empty ones", async () => {
  const members =
    record("a", record("detail", field("size", "xs:int"))) +
    record("b", record("detail", field("name", "xs:string"))) +
    field("mark", "tns:Empty", 'maxOccurs="unbounded"') +
    field("end", "tns:Empty");
  const { graphql } = await asking(
    schema("urn:rates", `${record("ask", "")}${record("answer", members)}<xs:complexType name="Empty"/>`, ""),
    "<a><detail><size>1</size></detail></a><b><detail><name>x</name></detail></b><mark/><end/>",
  );
  expect(
    await graphql("{ ask(request: {}) { a { detail { size } } b { detail { name } } mark { _empty } } }"),
  ).toEqual({
    data: { ask: { a: { detail: { size: 1 } }, b: { detail: { name: "x" } }, mark: [{ _empty: null }] } },
  });
});

it("takes every built-in type, names with dots and hyphens, and references to later schemas", async () => {
  const builtIn =
    `anyType anySimpleType string normalizedString token language Name NCName ID IDREF IDREFS ENTITY ENTITIES
    NMTOKEN NMTOKENS boolean decimal integer nonPositiveInteger negativeInteger long int short byte nonNegativeInteger
    unsignedLong unsignedInt unsignedShort unsignedByte positiveInteger float double duration dateTime time date gYearMonth
    gYear gMonthDay gDay gMonth hexBinary base64Binary anyURI QName`.split(/\s+/);
  const members = builtIn.map((type) => field(`an.${type}-value`, `xs:${type}`, 'minOccurs="0"')).join("");
  const { graphql, schema: served } = await asking(
    schema(
      "urn:rates",
      `<xs:import namespace="urn:late"/>${field("ask", "late:All.of-them")}${field("answer", "late:All.of-them")}`,
      'xmlns:late="urn:late"',
    ) +
      schema(
        "urn:late",
        `<xs:complexType name="All.of-them"><xs:sequence>${members}</xs:sequence></xs:complexType>`,
        "",
      ),
    "<an.anySimpleType-value>x</an.anySimpleType-value><an.unsignedLong-value>18446744073709551615</an.unsignedLong-value>",
  );
  expect(
    await graphql(
      '{ ask(request: {anDateValue: "2020-02-29"}) { anAnySimpleTypeValue anUnsignedLongValue } }',
    ),
  ).toEqual({
    data: { ask: { anAnySimpleTypeValue: "x", anUnsignedLongValue: "18446744073709551615" } },
  });
  const { type } = served.getQueryType()!.getFields().ask!;
  expect(Object.keys("getFields" in type ? type.getFields() : {})).toHaveLength(builtIn.length);
});

it("writes requests that libxml2 finds valid, with header parts in the header", async () => {
  const members =
    field("code", "xs:string", 'maxOccurs="unbounded"') +
    field("day", "xs:date", 'form="qualified"') +
    field("note", "xs:string", 'nillable="true"');
  const xsd = schema(
    "urn:rates",
    record("ask", members) + record("answer", "") + record("tenant", field("id", "xs:int")),
    "",
  );
  const { graphqlOnce, xquery, requests } = await asking(xsd, "", "tenant");
  await graphqlOnce('{ ask(request: {day: "2020-02-29", code: ["a", "<b>"]}, tenant: {id: 7}) { _empty } }');
  await xquery(`declare namespace op = "ld:rates/Rates"; declare namespace r = "urn:rates";
    op:ask(<r:ask><r:day>2020-02-29</r:day><code>a</code><code>&lt;b></code></r:ask>, <r:tenant><id>7</id></r:tenant>)`);
  const validator = XsdValidator.fromDoc(XmlDocument.fromString(xsd));
  expect(requests).toHaveLength(2);
  for (const request of requests) {
    const [, header = "", body = ""] = /Header>(.*)<\/soap:Header><soap:Body>(.*)<\/soap:Body>/.exec(
      request,
    )!;
    for (const part of [header, body]) validator.validate(XmlDocument.fromString(part));
    expect(XmlDocument.fromString(header).get("/*/id")?.content).toBe("7");
    expect(
      XmlDocument.fromString(body)
        .find("/*/code")
        .map(({ content }) => content),
    ).toEqual(["a", "<b>"]);
  }
});

it("fetches each document that the WSDL names once, and keeps its credentials for its own origin", async () => {
  const seen: string[] = [];
  const documents = new Map<string, string>();
  const host = (name: string) =>
    listen(({ url = "", headers }, response) => {
      seen.push(`${name} ${url} ${headers.authorization ? "signed" : "anonymous"}`);
      response.end(documents.get(url));
    });
  const [own, other] = [await host("own"), await host("other")];
  const importing = (namespace: string, location: string) =>
    `<xs:import namespace="${namespace}" schemaLocation="${location}"/>`;
  documents
    .set(
      "/a?wsdl",
      '<definitions xmlns="http://schemas.xmlsoap.org/wsdl/"><import namespace="urn:rates" location="sub/b"/></definitions>',
    )
    .set(
      "/sub/b",
      wsdl({
        ...RATES,
        address: `${own.url}/a`,
        schemas: `<xs:schema>${importing("urn:rates", "b?xsd=1")}</xs:schema>`,
      }),
    )
    .set("/sub/b?xsd=1", RATES.schemas.replace(">", `>${importing("urn:c", `${other.url}/c`)}`))
    .set("/c", schema("urn:c", importing("urn:rates", `${own.url}/sub/b?xsd=1`)));
  const into = await imported(`${own.url.replace("//", "//ana:s%40fe@")}/a?wsdl`);
  expect(seen).toEqual([
    "own /a?wsdl signed",
    "own /sub/b signed",
    "own /sub/b?xsd=1 signed",
    "other /c anonymous",
  ]);
  expect((await loadModel(into)).diagnostics).toEqual([]);
  expect(readFileSync(join(into, ".env"), "utf8")).toContain("//ana:s%40fe@");
  expect(readFileSync(join(into, "dataspace.yaml"), "utf8")).toBe(
    'webServices:\n  rates: { url: "${RATES_URL}" }\n',
  );
});

it("does not let a WSDL from the network name a file", async () => {
  const into = writeDataspace({ "own.xsd": RATES.schemas });
  const schemas = schema(
    "urn:rates",
    `<xs:include schemaLocation="${pathToFileURL(join(into, "own.xsd")).href}"/>`,
  );
  const { url } = await listen((_, response) => response.end(wsdl({ ...RATES, schemas })));
  await expect(importSource(url, { into, source: "rates" })).rejects.toThrow("it is no http or https URL");
  expect(readdirSync(into)).toEqual(["own.xsd"]);
});

it("follows a changed WSDL, and keeps edits and earlier choices", async () => {
  const into = await imported("a.xml", { "a.xml": wsdl(RATES) });
  const again = () => importSource(join(into, "a.xml"), { into, source: "rates" });
  expect(await again()).toMatchObject({ changes: [], warnings: [] });
  const path = join(into, "rates/Rates.ds");
  writeFileSync(path, `${readFileSync(path, "utf8")}\ndeclare function operation:mine() { 1 };\n`);
  writeFileSync(
    join(into, "a.xml"),
    wsdl({ ...RATES, operations: { ...RATES.operations, guess: ["getRate", "getRateResponse"] } }),
  );
  expect((await again()).changes).toEqual(["rates/Rates.ds: added procedure guess"]);
  const { services } = await loadModel(into);
  expect(services[0]!.functions.map(({ name, hasSideEffects }) => [name.local, hasSideEffects])).toEqual([
    ["getRate", false],
    ["setRate", true],
    ["guess", true],
    ["mine", false],
  ]);
});

it("publishes nothing unless told to", async () => {
  const into = writeDataspace({ "a.wsdl": wsdl(RATES) });
  const { warnings } = await importSource(join(into, "a.wsdl"), { into, source: "rates" });
  expect(warnings).toEqual([expect.stringMatching(/--reads.*getRate, setRate/)]);
  expect((await loadModel(into)).services[0]!.functions.map(({ visibility }) => visibility)).toEqual([
    "protected",
    "protected",
  ]);
});

it.each([
  [wsdl(RATES).replace('style="document"', 'style="rpc"'), "getRate is left out: its style is rpc"],
  [wsdl(RATES).replace('type="tns:RatesType"', 'type="tns:Gone"'), 'There is no portType "tns:Gone"'],
  [wsdl(RATES).replace("xs:decimal", "xs:money"), 'The schema of "urn:rates" has an error'],
  [wsdl(RATES).replaceAll("getRate", "getRates"), 'no operation "getRate". Did you mean "getRates"?'],
  [`<!DOCTYPE definitions>${wsdl(RATES)}`, "DOCTYPE"],
  ["<html/>", "This is no WSDL 1.1 document"],
])("refuses a faulty WSDL, and writes nothing: %#", async (content, message) => {
  const folder = writeDataspace({ "a.wsdl": content });
  const into = join(folder, "new");
  await expect(
    importSource(join(folder, "a.wsdl"), { into, source: "rates", reads: ["getRate"] }),
  ).rejects.toThrow(message);
  expect(existsSync(into)).toBe(false);
});
