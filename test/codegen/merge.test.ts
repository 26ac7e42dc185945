import { describe, expect, it } from "vitest";
import { fingerprintOf } from "../../codegen/import/merge/fingerprint.js";
import { mergeFile } from "../../codegen/import/merge/merge-file.js";
import { schemaText } from "../../codegen/import/schema-text.js";

/** A schema with fields written as `name:type`. */
function schema(...fields: string[]) {
  return schemaText({
    namespace: "ld:db/t",
    name: "t",
    documentation: undefined,
    fields: fields.map((field) => {
      const [name = "", base = "int"] = field.split(":");
      return { name, type: { base, facets: [] }, optional: false, documentation: undefined };
    }),
  });
}

function merge(path: string, base: string | undefined, existing: string, fresh: string) {
  const fingerprint = base === undefined ? undefined : fingerprintOf({ path, text: base });
  return mergeFile({ path, text: existing }, { path, text: fresh }, fingerprint);
}

describe("merging a schema", () => {
  const noted = (text: string) =>
    text.replace("<xs:sequence>", "<xs:sequence><!-- <b> is mine --><?keep > me?>");

  it("adds, changes and removes fields in place", () => {
    const base = schema("a", "b", "c");
    const fresh = schema("first", "a:long", "x", "y", "c");
    expect(merge("t.xsd", base, noted(base), fresh)).toEqual({
      text: fresh.replace(/name="first".*/, "$&<!-- <b> is mine --><?keep > me?>"),
      changes: [
        "added column first",
        "changed column a",
        "added column x",
        "added column y",
        "removed column b",
      ],
      warnings: [],
    });
  });

  it("keeps an edit and a deletion while the source leaves those fields alone", () => {
    const { text, warnings } = merge(
      "t.xsd",
      schema("a", "secret"),
      schema("a:string"),
      schema("a", "secret", "b"),
    );
    expect(text).toBe(schema("a:string", "b"));
    expect(warnings).toEqual([]);
  });

  it("turns an edit into a comment where the source disagrees", () => {
    const { text, warnings } = merge(
      "t.xsd",
      schema("a", "b--c"),
      schema("a:short", "b--c:short"),
      schema("a:long"),
    );
    expect(text).toContain(
      '<xs:element name="a" type="xs:long"/> <!-- <xs:element name="a" type="xs:short"/> -->',
    );
    expect(text).toContain('<!-- <xs:element name="b- -c" type="xs:short"/> -->');
    expect(warnings).toEqual([
      "t.xsd:6:9: column a has changed in the source. Your version of it is now a comment.",
      "t.xsd:7:9: column b--c is gone from the source. Your version of it is now a comment.",
    ]);
  });

  it("binds the prefix that a new field needs", () => {
    const renamed = schema("a").replaceAll("xs:", "xsd:").replace("xmlns:xs", "xmlns:xsd");
    expect(merge("t.xsd", schema("a"), renamed, schema("a", "b")).text).toMatch(
      /xmlns:xs=.*<xsd:element name="a".*<xs:element name="b"/s,
    );
  });

  it("loses nothing when there is no record of the last import", () => {
    const { text } = merge("t.xsd", undefined, schema("a", "old"), schema("a", "b"));
    expect(text).toContain('<xs:element name="b" type="xs:int"/>');
    expect(text).toContain('<!-- <xs:element name="old" type="xs:int"/> -->');
  });

  it("refuses a file that describes something else", () => {
    expect(() => merge("t.xsd", undefined, schema("a").replace('"t"', '"u"'), schema("a"))).toThrow(
      "t.xsd should hold the element t.",
    );
  });
});

describe("merging a service", () => {
  const HEAD = `(::pragma xds <x:xds xmlns:x="urn:annotations.ld.bea.com" xmlns:t="ld:db/t" targetType="t:t"></x:xds>::)
import schema namespace t = "ld:db/t" at "ld:db/schemas/t.xsd";`;
  const IMPORT = '\nimport schema namespace u = "ld:db/u" at "ld:db/schemas/u.xsd";';
  const declared = (name: string, body: string, visibility = "public") => `

(::pragma function <f:function xmlns:f="urn:annotations.ld.bea.com" visibility="${visibility}"/>::)
declare function t:${name}($from) { ${body} };`;
  const KEPT = declared("kept", "1");

  it("renews a body under an edited pragma", () => {
    const { text } = merge(
      "t.ds",
      HEAD + declared("f", "1"),
      HEAD + declared("f", "1", "private"),
      HEAD + declared("f", "2"),
    );
    expect(text).toBe(HEAD + declared("f", "2", "private"));
  });

  it("keeps an edited body, and warns once the import's differs too", () => {
    const [base, edited] = [HEAD + declared("f", "1"), HEAD + declared("f", "1 + 1")];
    expect(merge("t.ds", base, edited, base)).toEqual({ text: edited, changes: [], warnings: [] });
    expect(merge("t.ds", base, edited, HEAD + declared("f", "3"))).toMatchObject({
      text: edited,
      warnings: [expect.stringContaining("t.ds:4:1: navigation f differs")],
    });
  });

  it("is not misled by declarations in comments and strings", () => {
    const mine = `\n(: declare function t:f($from) { 0 }; :)${declared("mine", '"}; declare function t:f($from) { 0 };"')}`;
    const { text } = merge("t.ds", HEAD + KEPT, HEAD + KEPT + mine, HEAD + KEPT + declared("f", "1"));
    expect(text).toBe(HEAD + KEPT + declared("f", "1") + mine);
  });

  it("removes an import with its last use, and not before", () => {
    const base = HEAD + IMPORT + KEPT + declared("getU", "u:u()");
    const [uses, ignores] = [declared("mine", "u:u()"), declared("mine", "0")];
    expect(merge("t.ds", base, base + uses, HEAD + KEPT).text).toBe(HEAD + IMPORT + KEPT + uses);
    expect(merge("t.ds", base, base + ignores, HEAD + KEPT).text).toBe(HEAD + KEPT + ignores);
  });

  it("refuses a file with a syntax error, and says where", () => {
    expect(() => merge("t.ds", HEAD, HEAD + declared("mine", "1 +"), HEAD + KEPT)).toThrow(
      expect.objectContaining({ location: expect.objectContaining({ file: "t.ds", line: 5 }) }),
    );
  });
});
