import fc from "fast-check";
import { XmlDocument, XsdValidator } from "libxml2-wasm";
import { describe, expect, it } from "vitest";
import { DataspaceError } from "../../src/common/errors.js";
import { stringValue } from "../../src/xml/node.js";
import { attributeValue } from "../../src/xml/tree.js";
import { validateElement } from "../../src/xsd/validate.js";
import { derivedType, inA, instance, instanceText, load, schema, sequenceType } from "./schemas.js";

/** Our fault and libxml2's verdict, for instances of the element `a:e`. */
function engines(text: string) {
  const schemas = load(text);
  const validator = XsdValidator.fromDoc(XmlDocument.fromString(text));
  const validate = (xml: string, anyOrder = false) =>
    validateElement(instance(xml), schemas.element(inA("e"))!, { schemas, anyOrder });
  return {
    validate,
    fault(xml: string) {
      try {
        validate(xml);
        return undefined;
      } catch (error) {
        if (error instanceof DataspaceError) return error.message;
        throw error;
      }
    },
    libxml2Accepts(xml: string) {
      const document = XmlDocument.fromString(instanceText(xml));
      try {
        validator.validate(document);
        return true;
      } catch {
        return false;
      } finally {
        document.dispose();
      }
    },
  };
}

describe("validateElement", () => {
  const { validate, fault, libxml2Accepts } = engines(
    schema(`<xs:element name="e"><xs:complexType>
        <xs:sequence>
          <xs:element name="id" type="xs:int" default="7"/>
          <xs:element name="tag" minOccurs="0" maxOccurs="2" nillable="true">
            <xs:simpleType><xs:restriction base="xs:string"><xs:maxLength value="3"/></xs:restriction></xs:simpleType>
          </xs:element>
          <xs:choice minOccurs="0"><xs:element name="shape" type="a:Shape"/><xs:element name="free"/></xs:choice>
        </xs:sequence>
        <xs:attribute name="version" type="xs:decimal" fixed="1"/>
      </xs:complexType></xs:element>
      <xs:complexType name="Shape" abstract="true"/>
      ${derivedType("Disc", "extension", "a:Shape", '<xs:attribute name="radius" type="xs:int" use="required"/>')}`),
  );

  it.each([
    '<a:e version="1.0"> <id> 1 </id> </a:e>',
    '<a:e><id/><tag xsi:nil="true"/><tag>abc</tag></a:e>',
    '<a:e><id/><shape xsi:type="a:Disc" radius="2"/></a:e>',
    '<a:e><id/><free any="1">a<b/></free></a:e>',
  ])("accepts %s, as libxml2 does", (xml) => {
    expect([fault(xml), libxml2Accepts(xml)]).toEqual([undefined, true]);
  });

  it.each([
    ["<e/>", 'e: Expected the element "{urn:a}e", not "e".'],
    ["<a:e/>", 'e: The element "id" is required.'],
    ["<a:e><id>x</id></a:e>", 'e/id: "x" is not a valid xs:int.'],
    ["<a:e><id><b/></id></a:e>", 'e/id: Expected a value, not the element "b".'],
    ["<a:e><a:id/></a:e>", 'e: The element "id" must be in no namespace.'],
    ["<a:e><id/><tags/></a:e>", 'e: The element "tags" is not allowed here. Did you mean "tag"?'],
    ["<a:e><id/><tag/><tag>long</tag></a:e>", "e/tag[2]: "],
    ["<a:e><id/><tag/><tag/><tag/></a:e>", "may occur at most 2 times, not 3 times"],
    ["<a:e><tag/><id/></a:e>", 'e: Expected "id", but found "tag".'],
    ["<a:e><id/><free/><shape/></a:e>", 'Expected no more elements, but found "shape".'],
    ["<a:e><id/>text</a:e>", "Text is not allowed"],
    ['<a:e><id xsi:nil="true"/></a:e>', "e/id: The element is not nillable."],
    ['<a:e><id/><tag xsi:nil="1">a</tag></a:e>', "A nil element must be empty."],
    ['<a:e version="2"><id/></a:e>', 'e/@version: The value is fixed as "1".'],
    ['<a:e colour="red"><id/></a:e>', 'The attribute "colour" is not allowed'],
    ["<a:e><id/><shape/></a:e>", "e/shape: The type Shape is abstract"],
    ['<a:e><id/><shape xsi:type="a:Disc"/></a:e>', 'The attribute "radius" is required.'],
    ['<a:e><id/><shape xsi:type="xs:int"/></a:e>', "is not derived from Shape"],
  ])("refuses %s, as libxml2 does", (xml, message) => {
    expect(fault(xml)).toContain(message);
    expect(libxml2Accepts(xml)).toBe(false);
  });

  it("fills in defaults, and takes any order when asked to", () => {
    const valid = validate("<a:e><tag/><id/></a:e>", true);
    expect([attributeValue(valid, "version"), stringValue(valid)]).toEqual(["1", "7"]);
  });

  it.each([
    '<xs:sequence><x/><xs:choice minOccurs="0" maxOccurs="2"><y/><xs:sequence><z/><x/></xs:sequence></xs:choice></xs:sequence>',
    '<xs:sequence minOccurs="2" maxOccurs="unbounded"><x minOccurs="0"/><y/></xs:sequence>',
    '<xs:choice maxOccurs="unbounded"><x minOccurs="0" maxOccurs="unbounded"/><y minOccurs="2" maxOccurs="2"/></xs:choice>',
    '<xs:all minOccurs="0"><x/><y minOccurs="0"/><z/></xs:all>',
    '<xs:sequence><x/><xs:any namespace="##local" processContents="skip" minOccurs="0"/></xs:sequence>',
    '<xs:sequence><x/><xs:any namespace="##other" processContents="lax" minOccurs="0"/></xs:sequence>',
  ])("agrees with libxml2 on children for %s", (model) => {
    const content = model.replace(/<([xyz])\b/g, '<xs:element name="$1"');
    const both = engines(
      schema(`<xs:element name="e"><xs:complexType>${content}</xs:complexType></xs:element>`),
    );
    const children = fc.array(fc.constantFrom("<x/>", "<y/>", "<z/>", "<b:x/>"), { maxLength: 4 });
    const property = fc.property(children, (list) => {
      const xml = `<a:e>${list.join("")}</a:e>`;
      expect(both.fault(xml) === undefined).toBe(both.libxml2Accepts(xml));
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it("takes a long list", () => {
    const list = engines(
      schema(
        `<xs:element name="e" type="a:T"/>${sequenceType("T", '<xs:element name="x" type="xs:int" maxOccurs="unbounded"/>')}`,
      ),
    );
    expect(list.fault(`<a:e>${"<x>1</x>".repeat(20_000)}<x/></a:e>`)).toContain("e/x[20001]: ");
  });
});
