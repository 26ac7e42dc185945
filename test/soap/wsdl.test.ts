import { describe, expect, test } from "vitest";
import { loadModel } from "../../src/dataspace/load/load.js";
import { checkWsdls, writeWsdl } from "../../src/soap/wsdl/write-wsdl.js";
import { writeDataspace, type Files } from "../support/dataspace.js";
import { DEPOT, map, mapped } from "./depot.js";
import { read } from "./wire.js";

const model = await loadModel(writeDataspace(DEPOT));

function wsdlOf(name: string) {
  const found = model.maps.find((each) => each.name === name);
  if (!found) throw new Error(`There is no map ${name}.`);
  return read(writeWsdl(model, found, "http://host:7001"));
}

describe.each([
  ["Old", "ld:api/Old_ws", "soap", "ALDSPWebService"],
  ["New", "ld:api/New.ws", "soap12", "ALDSPWebServiceSOAP12"],
])("the WSDL of %s.ws", (name, namespace, binding, servlet) => {
  const { all, xml } = wsdlOf(name);

  test.each([
    ["/w:definitions/@*", [name, namespace]],
    ["/*/w:documentation", [expect.stringMatching(/^.+$/)]],
    ["//w:message[@name='findTaggedIn']/w:part/@*", ["parameters", "tns:findTagged"]],
    ["//w:message[@name='findTaggedOut']/w:part/@*", ["parameters", "tns:findTaggedResponse"]],
    ["//w:portType/@name | //w:binding/@*", [`${name}PT`, `${name}SoapBinding`, `tns:${name}PT`]],
    ["//w:service/@name | //w:port/@name", [`${name}SoapService`, `${name}SoapPort`]],
    ["//w:binding/~binding/@style", ["document"]],
    ["//~body[@use!='literal'] | //w:fault | //@schemaLocation | //xs:appinfo | //~bindings", []],
    ["//w:operation[@name='findTagged']//@soapAction", [`${namespace}/findTagged`]],
    ["//~address/@location", [`http://host:7001/depot/${servlet}/api/${name}.ws`]],
    [`//xs:schema[@targetNamespace='${namespace}']/@elementFormDefault`, ["qualified"]],
    ["//xs:schema[@targetNamespace='urn:crate']/@elementFormDefault", []],
    ["//xs:element[@name='Label']//xs:maxLength/@value", ["9"]],
    ["//w:operation[contains(@name, 'WithFilter')]", []],
    ["//w:operation[@name='greetInHeader']//~header/@part", ["who", "greetInHeaderReturn"]],
  ])("%s", (path, expected) => expect(all(path)).toEqual(expected));

  test("binds the prefix soap to its version", () => {
    expect(xml).toContain(`xmlns:soap="http://schemas.xmlsoap.org/wsdl/${binding}/"`);
  });

  test.each([
    ["find", "id xs:long"],
    ["greet", "who xs:string times xs:int 0"],
    ["same", "crate dsns:Crate"],
    ["ids", "crates dsns:Crate 0 unbounded"],
    ["save", "p dsns:CrateDataGraph 0 unbounded"],
    ["total", "amounts value xs:decimal 0 unbounded"],
    ["sameResponse", "dsns:Crate"],
    ["findResponse", "dsns:Crate 0"],
    ["listResponse", "dsns:Crate 0 unbounded"],
    ["saveResponse", ""],
    ["echoResponse", "return xs:string"],
    ["CrateDataGraphType", "dsns:BaseDataGraphType dsns:Crate"],
  ])("%s holds %s", (wrapper, expected) => {
    const attributes = all(`//xs:schema/*[@name='${wrapper}']/*//@*`);
    expect(attributes.join(" ").replace(/dsns\d+/g, "dsns")).toBe(expected);
  });
});

test("each namespace has one schema, which imports what it uses and prefixes every name", () => {
  const { all, find } = wsdlOf("Odd");
  expect(all("//xs:schema/@targetNamespace").sort()).toEqual([
    "http://www.w3.org/XML/1998/namespace",
    "ld:api/Odd.ws",
    "urn:port",
    "urn:ship",
  ]);
  expect(find("//xs:schema[not(@targetNamespace)]")).toHaveLength(1);
  expect(all("//xs:schema[@targetNamespace='urn:port']/xs:import/@namespace")).toEqual(["urn:ship"]);
  expect(find("//xs:schema[@targetNamespace='ld:api/Odd.ws']/xs:import[not(@namespace)]")).toHaveLength(1);
  expect(all("//xs:include | //@schemaLocation | //@type[not(contains(., ':'))]")).toEqual([]);
  expect(all("//xs:element[@name='Name']/@form")).toEqual(["unqualified"]);
  expect(all("//xs:selector/@xpath")).toEqual([expect.stringMatching(/^dsns\d:Crew$/)]);
});

test("only names that Java would fold get a customization", () => {
  const { all } = wsdlOf("Fold");
  expect(all("//w:operation[~bindings/~method]/@name")).toEqual(["getRate", "new", "notify"]);
  expect(all("//xs:element[@name='FoldPT']//~class/@name")).toEqual(["FoldPT2"]);
  expect(all("//xs:attribute[.//~property]/@name")).toEqual(["id", "owner", "Code", "value"]);
  expect(all("//xs:element[@name='minusResponse']//xs:appinfo")).toEqual([]);
});

describe("check", () => {
  async function problems(files: Files) {
    const loaded = await loadModel(writeDataspace({ ...DEPOT, ...files }));
    return [...loaded.diagnostics, ...checkWsdls(loaded)]
      .filter(({ file }) => file === "M.ws")
      .map(({ severity, code }) => `${severity} ${code}`);
  }
  const own = 'targetNamespace="urn:m"';
  const echo = { Tools: mapped("echo") };

  test.each([
    ["warning NO_USERS", map(`${own} basicAuthRequired="true"`, echo)],
    ["warning NEEDS_HTTPS", map(`${own} transportType="HTTPS"`, echo)],
    ["warning UNSUPPORTED_MAP_SETTING", map(`${own} ADODotNETEnabled="true"`, echo)],
    [
      "warning UNSUPPORTED_POLICY",
      map(own, echo, '<policies><policy locator="policy:Sign.xml"/></policies>'),
    ],
    [
      "warning SCHEMA_CONFLICT",
      map('targetNamespace="urn:crate"', { Crates: '<function name="same" operation="Crate"/>' }),
    ],
    ["error BAD_MAP", map("", echo)],
    ["error BAD_MAP", map(`${own} soapVersion="SOAP_2"`, echo)],
    ["error BAD_MAP", map(own, { Tools: mapped("echo echo") })],
    ["error UNKNOWN_SERVICE", map(own, { Tool: mapped("echo") })],
    ["error XPST0017", map(own, { Crates: mapped("find") })],
    ["error MALFORMED_XML", "<WebServicesMap>"],
  ])("gives %s, case %#", async (expected, text) => {
    expect(await problems({ "M.ws": text })).toEqual([expected]);
  });
});
