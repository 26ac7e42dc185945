import { describe, expect, it } from "vitest";
import { XS } from "../../src/xsd/builtin-types.js";
import { membersOf, memberType, simpleTypeOf } from "../../src/xsd/members.js";
import { XS_NAMESPACE } from "../../src/xsd/schema.js";
import { derivedType, inA, load, outline, schema, sequenceType } from "./schemas.js";

const x = '<xs:element name="x" type="xs:int"/>';
const y = '<xs:element name="y" type="xs:int"/>';

describe("content models", () => {
  it.each([
    ["", ""],
    [`<xs:sequence>${x}${y}</xs:sequence>`, "x y"],
    [`<xs:sequence>${x}${y}${x}</xs:sequence>`, "x+ y"],
    [`<xs:choice>${x}${y}</xs:choice>`, "x? y?"],
    [`<xs:choice>${x}<xs:sequence>${y}${x}</xs:sequence></xs:choice>`, "x y?"],
    [`<xs:choice maxOccurs="unbounded">${x}${y}</xs:choice>`, "x* y*"],
    [`<xs:all>${x}<xs:element name="y" minOccurs="0"/></xs:all>`, "x y?"],
    [`<xs:sequence minOccurs="0"><xs:sequence maxOccurs="2">${x}</xs:sequence>${y}</xs:sequence>`, "x* y?"],
    [`<xs:sequence>${x}<xs:element name="y" minOccurs="0" maxOccurs="0"/></xs:sequence>`, "x"],
    [`<xs:sequence><xs:any/>${x}<xs:any minOccurs="0"/></xs:sequence>`, "#wildcard+ x"],
    ['<xs:sequence><xs:element ref="a:later" maxOccurs="unbounded"/></xs:sequence>', "later+"],
    ['<xs:group ref="a:pair" minOccurs="0"/>', "x? y?"],
    ['<xs:attributeGroup ref="a:stamp"/><xs:attribute ref="xml:lang"/>', "@by @at? @lang?"],
  ])("flattens %s", (content, expected) => {
    const set = load(
      schema(`<xs:complexType name="T">${content}</xs:complexType>
        <xs:element name="later"/><xs:attribute name="at" type="xs:date"/>
        <xs:group name="pair"><xs:sequence>${x}${y}</xs:sequence></xs:group>
        <xs:attributeGroup name="stamp"><xs:attribute name="by" use="required"/><xs:attribute ref="a:at"/></xs:attributeGroup>`),
    );
    expect(outline(set.type(inA("T")))).toBe(expected);
  });

  it("keeps anonymous types of same-named elements apart, and allows a repeated empty one", () => {
    const item = (content: string) =>
      `<xs:element name="item" maxOccurs="unbounded"><xs:complexType>${content}</xs:complexType></xs:element>`;
    const set = load(schema(sequenceType("A", item(`<xs:all>${x}</xs:all>`)) + sequenceType("B", item(""))));
    const items = ["A", "B"].map((name) => memberType(membersOf(set.type(inA(name))!)[0]!));
    expect(items.map(outline)).toEqual(["x", ""]);
  });

  it("ties recursion through types and through groups", () => {
    const set = load(
      schema(`${sequenceType("Tree", '<xs:element name="child" type="a:Tree" minOccurs="0"/><xs:group ref="a:g"/>')}
        <xs:group name="g"><xs:sequence><xs:element name="part" minOccurs="0">
          <xs:complexType><xs:group ref="a:g"/></xs:complexType></xs:element></xs:sequence></xs:group>`),
    );
    const [child, part] = membersOf(set.type(inA("Tree"))!).map(memberType);
    expect(child).toBe(set.type(inA("Tree")));
    expect(memberType(membersOf(part!)[0]!)).toBe(part);
  });

  it("does not expand groups that double at each level", () => {
    const groups = Array.from({ length: 60 }, (_, n) => {
      const body = n === 0 ? x : `<xs:group ref="a:g${n - 1}"/>`.repeat(2);
      return `<xs:group name="g${n}"><xs:sequence>${body}</xs:sequence></xs:group>`;
    });
    const set = load(schema(groups.join("") + sequenceType("T", '<xs:group ref="a:g59"/>')));
    expect(outline(set.type(inA("T")))).toBe("x+");
  });

  it("offers the substitutes of an abstract element in its place", () => {
    const set = load(
      schema(`${sequenceType("T", '<xs:element ref="a:shape"/>')}
        <xs:element name="shape" type="xs:int" abstract="true"/>
        <xs:element name="box" substitutionGroup="a:shape"/><xs:element name="cube" substitutionGroup="a:box"/>`),
    );
    expect(outline(set.type(inA("T")))).toBe("box? cube?");
    expect(set.element(inA("cube"))!.type).toBe(XS.int);
  });
});

describe("derivation", () => {
  const set = load(
    schema(`${derivedType("More", "extension", "a:Base", '<xs:sequence><xs:element name="z"/></xs:sequence>')}
      ${derivedType("Less", "restriction", "a:Base", `<xs:sequence>${x}</xs:sequence><xs:attribute name="q" use="prohibited"/>`)}
      <xs:complexType name="Base" abstract="true">
        <xs:sequence>${x}<xs:element name="y" minOccurs="0"/></xs:sequence><xs:attribute name="p"/><xs:attribute name="q"/>
      </xs:complexType>
      ${derivedType("Money", "extension", "xs:decimal", '<xs:attribute name="currency"/>', "simpleContent")}
      ${derivedType("Coins", "restriction", "a:Money", '<xs:maxInclusive value="2"/>', "simpleContent")}
      <xs:complexType name="Prose" mixed="true"><xs:sequence>${x}</xs:sequence></xs:complexType>`),
  );
  const type = (name: string) => set.type(inA(name))!;

  it("extends, sharing the inherited members", () => {
    expect(outline(type("More"))).toBe("x y? @p? @q? z");
    membersOf(type("Base")).forEach((member, index) => expect(membersOf(type("More"))[index]).toBe(member));
    expect(type("More")).toMatchObject({ abstract: false, base: { abstract: true } });
  });

  it("restricts, keeping the attributes that are not prohibited", () => {
    expect(outline(type("Less"))).toBe("x @p?");
    expect(membersOf(type("Less"))[0]).toBe(membersOf(type("Base"))[0]);
  });

  it("gives simple and mixed content a text member", () => {
    expect(outline(type("Coins"))).toBe("#text @currency?");
    expect(simpleTypeOf(type("Coins"))).toMatchObject({ base: XS.decimal, facets: { maxInclusive: "2" } });
    expect(outline(type("Prose"))).toBe("#text x");
    expect(simpleTypeOf(type("Prose"))).toBeUndefined();
  });
});

describe("declarations", () => {
  it("knows every built-in type, under a default namespace that is XML Schema's", () => {
    const elements = Object.keys(XS).map((name) => `<element name="a.b-${name}" type="${name}"/>`);
    const set = load(`<schema xmlns="${XS_NAMESPACE}">${elements.join("")}<element name="untold"/></schema>`);
    expect(set.elements().map(({ type }) => type)).toEqual([...Object.values(XS), XS.anyType]);
  });

  it("qualifies local names by their form", () => {
    const body = `<xs:complexType name="T"><xs:all>${x}<xs:element name="y" form="unqualified"/></xs:all>
      <xs:attribute name="p"/><xs:attribute name="q" form="qualified"/></xs:complexType>`;
    const type = load(schema(body, 'targetNamespace="urn:a" elementFormDefault="qualified"')).type(inA("T"))!;
    expect(membersOf(type).map((member) => "name" in member && member.name.uri)).toEqual([
      "urn:a",
      "",
      "",
      "urn:a",
    ]);
  });

  it("reads enumerations, lists, unions, defaults and documentation", () => {
    const note = (text: string) =>
      `<xs:annotation><xs:documentation>${text}</xs:documentation></xs:annotation>`;
    const set = load(
      schema(`<xs:element name="e" type="a:Sizes" nillable="1" default="S">${note("\n   One\n   two\n")}</xs:element>
        <xs:simpleType name="Sizes"><xs:list><xs:simpleType><xs:union memberTypes="xs:int a:Size"/></xs:simpleType></xs:list></xs:simpleType>
        <xs:simpleType name="Size"><xs:restriction base="xs:token">
          <xs:enumeration value="S">${note("Small")}</xs:enumeration><xs:enumeration value="L"/></xs:restriction></xs:simpleType>`),
    );
    const size = {
      primitive: "string",
      facets: { enumeration: [{ value: "S", documentation: "Small" }, { value: "L" }] },
    };
    expect(set.element(inA("e"))).toMatchObject({
      global: true,
      nillable: true,
      defaultValue: "S",
      documentation: "One\ntwo",
      location: { file: "a.xsd", line: 2, column: 1 },
      type: { itemType: { memberTypes: [XS.int, size] } },
    });
  });
});
