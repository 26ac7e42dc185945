import { describe, expect, it } from "vitest";
import { membersOf, memberType } from "../../src/xsd/members.js";
import { derivedType, inA, loaderOf, outline, schema, sequenceType } from "./schemas.js";

const IN_B = 'targetNamespace="urn:b"';
const include = (path: string) => `<xs:include schemaLocation="${path}"/>`;
const importOf = (uri: string, path?: string) =>
  `<xs:import namespace="${uri}"${path ? ` schemaLocation="${path}"` : ""}/>`;
const typeWith = (name: string, child: string) => sequenceType(name, `<xs:element name="${child}"/>`);

describe("schemas in several files", () => {
  it("loads import cycles, reads each file once and shares its components", () => {
    const { loader, diagnostics, reads } = loaderOf({
      "a.xsd": schema(importOf("urn:b", "b.xsd") + sequenceType("T", '<xs:element name="b" type="b:T"/>')),
      "b.xsd": schema(importOf("urn:a", "a.xsd") + derivedType("T", "extension", "a:T"), IN_B),
    });
    const [first, second] = [loader.schemaSet(["a.xsd"]), loader.schemaSet(["b.xsd"])];
    expect(first.type(inA("T"))).toBe(second.type(inA("T")));
    expect(outline(first.type({ uri: "urn:b", local: "T" }))).toBe("b");
    expect(first.documents().map(({ path, imports }) => [path, imports[0]!.document!.path])).toEqual([
      ["a.xsd", "b.xsd"],
      ["b.xsd", "a.xsd"],
    ]);
    expect([reads, diagnostics]).toEqual([["a.xsd", "b.xsd"], []]);
  });

  it("takes a name for its namespace, never its prefix", () => {
    const own = (uri: string, child: string) =>
      schema(
        `<xs:element name="e" type="tns:T"/>${typeWith("T", child)}`,
        `targetNamespace="${uri}" xmlns:tns="${uri}"`,
      );
    const { loader } = loaderOf({ "a.xsd": own("urn:a", "x"), "b.xsd": own("urn:b", "y") });
    expect(
      loader
        .schemaSet(["a.xsd", "b.xsd"])
        .elements()
        .map(({ type }) => outline(type)),
    ).toEqual(["x", "y"]);
  });

  it("gives an included file with no namespace that of each includer", () => {
    const { loader, diagnostics, reads } = loaderOf({
      "a.xsd": schema(include("c.xsd")),
      "b.xsd": schema(include("c.xsd"), IN_B),
      "c.xsd": schema(`${include("c.xsd")}<xs:element name="e" type="T"/>${typeWith("T", "x")}`, ""),
    });
    const elements = loader.schemaSet(["a.xsd", "b.xsd"]).elements();
    expect(elements.map(({ name, type }) => `${name.uri} ${type.name!.uri}`).sort()).toEqual([
      "urn:a urn:a",
      "urn:b urn:b",
    ]);
    expect([reads.length, diagnostics]).toEqual([3, []]);
  });

  it("lets files that a parent includes see each other", () => {
    const { loader, diagnostics } = loaderOf({
      "all.xsd": schema(include("e.xsd") + include("t.xsd")),
      "e.xsd": schema('<xs:element name="e" type="a:T"/>'),
      "t.xsd": schema(typeWith("T", "x")),
    });
    const element = loader.schemaSet(["all.xsd"]).element(inA("e"))!;
    expect(outline(element.type)).toBe("x");
    expect(loader.schemaSet(["t.xsd", "e.xsd"]).element(inA("e"))).toBe(element);
    expect(diagnostics).toEqual([]);
  });

  it("answers an import with no location from each set's own files, then from the dataspace", () => {
    const { loader, diagnostics } = loaderOf({
      "top.xsd": schema(include("a.xsd") + sequenceType("Top", '<xs:element ref="a:e"/>')),
      "a.xsd": schema(`${importOf("urn:b")}<xs:element name="e" type="b:T"/>`),
      "b1.xsd": schema(typeWith("T", "one"), IN_B),
      "b2.xsd": schema(typeWith("T", "two"), IN_B),
      "unrelated.xsd": "<broken",
    });
    const inner = (...paths: string[]) =>
      outline(memberType(membersOf(loader.schemaSet(paths).type(inA("Top"))!)[0]!));
    expect([inner("top.xsd", "b2.xsd"), inner("top.xsd", "b1.xsd"), diagnostics]).toEqual(["two", "one", []]);
    expect(inner("top.xsd")).toBe("one");
    expect(diagnostics).toMatchObject([
      { severity: "warning", message: expect.stringContaining("Both b1.xsd and b2.xsd") },
    ]);
  });

  it("lets each set have its own definition of a name, and warns where two meet", () => {
    const { loader, diagnostics } = loaderOf({
      "1.xsd": schema(typeWith("T", "one")),
      "2.xsd": schema(typeWith("T", "two")),
    });
    const chosen = (...paths: string[]) => outline(loader.schemaSet(paths).type(inA("T")));
    expect([chosen("1.xsd"), chosen("2.xsd"), chosen("1.xsd"), diagnostics]).toEqual([
      "one",
      "two",
      "one",
      [],
    ]);
    expect(chosen("2.xsd", "1.xsd")).toBe("two");
    expect(diagnostics).toMatchObject([{ severity: "warning", code: "DUPLICATE_COMPONENT", file: "1.xsd" }]);
  });

  it("finds by namespace what a wrong location misses, with a warning", () => {
    const { loader, diagnostics } = loaderOf({
      "a.xsd": schema(`${importOf("urn:b", "C:/old/b.xsd")}<xs:element name="e" type="b:T"/>`),
      "b.xsd": schema(typeWith("T", "x"), IN_B),
    });
    expect(outline(loader.schemaSet(["a.xsd"]).element(inA("e"))!.type)).toBe("x");
    expect(diagnostics).toMatchObject([{ severity: "warning", code: "SCHEMA_NOT_FOUND" }]);
  });

  it("has only the substitutes of the set's own files", () => {
    const { loader } = loaderOf({
      "a.xsd": schema(`<xs:element name="head"/>${sequenceType("T", '<xs:element ref="a:head"/>')}`),
      "b.xsd": schema(
        `${importOf("urn:a", "a.xsd")}<xs:element name="other" substitutionGroup="a:head"/>`,
        IN_B,
      ),
    });
    expect(["b.xsd", "a.xsd"].map((path) => outline(loader.schemaSet([path]).type(inA("T"))))).toEqual([
      "head? other?",
      "head",
    ]);
  });

  it("follows a chain of thousands of files", () => {
    const link = (n: number) =>
      include(`${n + 1}.xsd`) + sequenceType(`T${n}`, `<xs:element name="next" type="a:T${n + 1}"/>`);
    const texts = Object.fromEntries(Array.from({ length: 2400 }, (_, n) => [`${n}.xsd`, schema(link(n))]));
    const { loader, diagnostics } = loaderOf({ ...texts, "2400.xsd": schema(typeWith("T2400", "end")) });
    expect(outline(loader.schemaSet(["0.xsd"]).type(inA("T2400")))).toBe("end");
    expect(diagnostics).toEqual([]);
  });
});

describe("problems", () => {
  const restricting = (base: string, facets = "") =>
    `<xs:simpleType name="S"><xs:restriction base="${base}">${facets}</xs:restriction></xs:simpleType>`;

  it.each([
    ['<xs:element name="e" type="xs:strng"/>', "type=", 'Did you mean "string"?'],
    ['<xs:element name="e" type="string"/>', "type=", "check the prefix"],
    ['<xs:element name="e" type="q:T"/>', "type=", 'The prefix "q" is not declared'],
    ['<xs:element name="e" type="b:T"/>', "type=", "It is defined in b.xsd: import that file"],
    ['<xs:element name="e" nilable="true"/>', "nilable", 'Did you mean "nillable"?'],
    ['<xs:element name="e"/><xs:element  name="e" />', 'name="e" ', "already defined at a.xsd:2"],
    ['<xs:element name="e" substitutionGroup="a:e"/>', "<", "in terms of itself"],
    ["<xs:element/>", "<", 'needs a "name"'],
    ['<xs:complexType name="T"><xs:sequnce/></xs:complexType>', "<xs:seq", 'Did you mean "sequence"?'],
    ['<xs:complexType name="T"><xs:all/><xs:choice/></xs:complexType>', "<xs:choice", "as well as"],
    [sequenceType("T", '<xs:element name="e" maxOccurs="many"/>'), "maxO", 'or "unbounded"'],
    [sequenceType("T", '<xs:element name="e" minOccurs="2"/>'), "minO", '"maxOccurs" is only 1'],
    [derivedType("A", "extension", "a:B") + derivedType("B", "extension", "a:A"), "<", "A > B > A"],
    [derivedType("A", "extension", "xs:int"), "base=", "has simple content"],
    ['<xs:group name="g"><xs:choice><xs:group ref="a:g"/></xs:choice></xs:group>', "<", "g > g"],
    ['<xs:attributeGroup name="g"><xs:attributeGroup ref="a:g"/></xs:attributeGroup>', "<", "g > g"],
    [restricting("a:S"), "<", "S > S"],
    [restricting("xs:anyType"), "base=", "a simple type is needed"],
    [restricting("xs:int", '<xs:maxInclusive value="ten"/>'), "value=", '"ten" is not a valid xs:int'],
    [restricting("xs:string", '<xs:pattern value="[a"/>'), "value=", 'In the facet "pattern"'],
    [`${include("old/b.xsd")}<xs:element name="e" type="a:Lost"/>`, "schemaL", 'Did you mean "ld:b.xsd"?'],
    [include("b.xsd"), "<", "Import it instead"],
    [importOf("urn:c", "b.xsd"), "namespace", 'but b.xsd has the namespace "urn:b"'],
    [`<xs:redefine schemaLocation="a.xsd">${typeWith("T", "x")}</xs:redefine>`, "<", "not supported"],
  ])("reports %s once, and goes on", (body, marker, message) => {
    const { loader, diagnostics } = loaderOf({
      "a.xsd": schema(`${body}<xs:element name="sound"/>`),
      "b.xsd": schema(typeWith("T", "x"), IN_B),
    });
    expect(loader.schemaSet(["a.xsd"]).element(inA("sound"))).toBeDefined();
    loader.schemaSet(["a.xsd", "a.xsd"]);
    expect(diagnostics).toMatchObject([
      {
        severity: "error",
        file: "a.xsd",
        line: 2,
        column: body.indexOf(marker) + 1,
        message: expect.stringContaining(message),
      },
    ]);
  });

  it.each(["<xs:schema", "<schema/>"])(
    "reports the file %s, and not each name that it should define",
    (text) => {
      const { loader, diagnostics } = loaderOf({
        "a.xsd": schema(`${importOf("urn:b", "b.xsd")}<xs:element name="e" type="b:T"/>`),
        "b.xsd": text,
      });
      expect(
        loader
          .schemaSet(["a.xsd"])
          .documents()
          .map(({ path }) => path),
      ).toEqual(["a.xsd", "b.xsd"]);
      expect(diagnostics).toMatchObject([{ severity: "error", file: "b.xsd", line: 1 }]);
    },
  );
});
