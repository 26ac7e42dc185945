import { expect, test } from "vitest";
import { parseXml } from "../../src/xml/parse.js";
import { childElements } from "../../src/xml/tree.js";
import { typeName, XS } from "../../src/xsd/builtin-types.js";
import { atomicText } from "../../src/xsd/lexical.js";
import type { SchemaType } from "../../src/xsd/schema.js";
import { typedValue } from "../../src/xsd/typed-value.js";

const NIL = '<a xmlns:i="http://www.w3.org/2001/XMLSchema-instance" i:nil="true"/>';

function valueOf(text: string, type?: SchemaType) {
  const element = childElements(parseXml({ path: "a.xml", text }))[0]!;
  element.type = type;
  return typedValue(element);
}

test.each([
  ["<a>07</a>", undefined, ["xs:untypedAtomic 07"]],
  ["<a>07</a>", XS.int, ["xs:int 7"]],
  ["<a> </a>", XS.int, []],
  ["<a/>", XS.string, ["xs:string "]],
  [NIL, XS.string, []],
  [NIL, undefined, ["xs:untypedAtomic "]],
  ["<a> x y </a>", XS.NMTOKENS, ["xs:NMTOKEN x", "xs:NMTOKEN y"]],
  ["<a>x<b>y</b></a>", XS.anyType, ["xs:untypedAtomic xy"]],
])("case %#: %s", (text, type, expected) => {
  expect(valueOf(text, type).map((value) => `${typeName(value.type)} ${atomicText(value)}`)).toEqual(
    expected,
  );
});

test("a QName takes its namespace from the element", () => {
  expect(valueOf('<a xmlns:p="urn:p">p:b</a>', XS.QName)[0]!.value).toMatchObject({
    uri: "urn:p",
    local: "b",
  });
});

test("an error names the element", () => {
  expect(() => valueOf("<a>x</a>", XS.int)).toThrow('In the element a: "x" is not a valid xs:int.');
});
