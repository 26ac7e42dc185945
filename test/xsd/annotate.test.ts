import { describe, expect, it } from "vitest";
import { childElements } from "../../src/xml/tree.js";
import { writeXml } from "../../src/xml/write.js";
import { annotate } from "../../src/xsd/annotate.js";
import { XS } from "../../src/xsd/builtin-types.js";
import { membersOf, selectMember } from "../../src/xsd/members.js";
import { derivedType, inA, instance, load, schema } from "./schemas.js";

const set = load(
  schema(`<xs:element name="e" type="a:Base"/><xs:element name="n" type="xs:int"/>
    <xs:complexType name="Base">
      <xs:sequence><xs:element ref="a:n" minOccurs="0" maxOccurs="unbounded"/><xs:any namespace="##other"/></xs:sequence>
      <xs:attribute name="on" type="xs:date"/>
    </xs:complexType>
    ${derivedType("More", "extension", "a:Base", '<xs:sequence><xs:element name="extra" type="xs:boolean"/></xs:sequence>')}`),
);
const declaration = set.element(inA("e"))!;

describe("annotate", () => {
  it("types a copy by name, whatever the order and the values", () => {
    const original = instance('<a:e on="never" odd="1"><n/>text<a:n>x</a:n></a:e>');
    const typed = annotate(original, declaration);
    expect(typed.attributes.map(({ type }) => type)).toEqual([XS.date, undefined]);
    expect(childElements(typed).map(({ type }) => type)).toEqual([undefined, XS.int]);
    expect(writeXml(typed)).toBe(writeXml(original));
    expect(original.type).toBeUndefined();
    expect(annotate(typed, declaration)).toBe(typed);
  });

  it("honours xsi:type only for a derived type", () => {
    const typed = annotate(instance('<a:e xsi:type="a:More"><extra>1</extra></a:e>'), declaration, set);
    expect(childElements(typed)[0]!.type).toBe(XS.boolean);
    expect(annotate(typed, declaration)).toBe(typed);
    expect(annotate(instance('<a:e xsi:type="xs:int"/>'), declaration, set).type).toBe(declaration.type);
  });
});

describe("selectMember", () => {
  it.each([0, 1, 2])("finds %i of a repeating element, and leaves the rest to the wildcard", (count) => {
    const element = instance(`<a:e on="x">${"<a:n/>".repeat(count)}<b:n/></a:e>`);
    expect(membersOf(declaration.type).map((member) => selectMember(element, member).length)).toEqual([
      count,
      1,
      1,
    ]);
  });
});
