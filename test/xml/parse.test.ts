import { describe, expect, it } from "vitest";
import { stringValue } from "../../src/xml/node.js";
import { parseXml, type ParseOptions } from "../../src/xml/parse.js";
import { childElements, copyNode, inScopeNamespaces, resolveQName } from "../../src/xml/tree.js";

const rootOf = (text: string, options?: ParseOptions) =>
  childElements(parseXml({ path: "a.xml", text }, options))[0]!;

describe("parseXml", () => {
  it("resolves names and joins text, references and CDATA", () => {
    const root = rootOf(
      '\n<?xml version="1.0"?><a xmlns="u" xmlns:p="v" p:x="1" y="a\tb">1&lt;<![CDATA[&]]>&#x1F600;</a>',
    );
    expect(root.name).toEqual({ uri: "u", local: "a" });
    expect(root.attributes.map(({ name, value }) => [name.uri, name.local, value])).toEqual([
      ["v", "x", "1"],
      ["", "y", "a b"],
    ]);
    expect(root.children).toMatchObject([{ kind: "text", value: "1<&😀" }]);
  });

  it("reads a slice with predeclared prefixes, at the offsets of the whole text", () => {
    const text = "😀 (::pragma\r\n <x:f xmlns:q='w'\r\n a = 'b=\"c\"' type='xs:int'><g/></x:f> ::) <";
    const namespaces = new Map([
      ["x", "u"],
      ["xs", "s"],
    ]);
    const root = rootOf(text, { start: text.indexOf("\r"), end: text.indexOf("::)"), namespaces });
    const [child] = childElements(root);
    expect([root.offset, root.attributes[1]!.offset, child!.offset]).toEqual(
      ["<x:f", "type=", "<g"].map((part) => text.indexOf(part)),
    );
    expect(resolveQName(child!, "xs:int")).toMatchObject({ uri: "s", local: "int" });
    expect(resolveQName(child!, "nope:int")).toBeUndefined();
  });

  it.each([
    ["<a>\n<b></a>", 2, 4, 'Expected "</b>" for the element on line 2, but found "</a>"'],
    ["<a>\n <b>", 2, 2, '"b" is never closed'],
    ["<a>R & D\n</a>", 1, 6, 'must be written as "&amp;"'],
    ["<a b='x&y'>\n&lt;</a>", 1, 8, 'must be written as "&amp;"'],
    ["<a>&nbsp;</a>", 1, 4, '"&nbsp;" is not predefined'],
    ["<p:a/>", 1, 6, "unbound namespace prefix"],
    ['{"error": 1}', 1, 1, "The text is not XML"],
    ["", 1, 1, "must contain a root element"],
  ])("points at the fault in %j", (text, line, column, message) => {
    expect(() => rootOf(text)).toThrow(message);
    expect(() => rootOf(text)).toThrow(
      expect.objectContaining({ location: { file: "a.xml", line, column } }),
    );
  });

  it("skips a DOCTYPE or refuses it, and never expands its entities", () => {
    const doctype = '<!DOCTYPE a [<!ENTITY e "text">]>';
    expect(stringValue(rootOf(`${doctype}<a>x</a>`))).toBe("x");
    expect(() => rootOf(`${doctype}<a>&e;</a>`)).toThrow("never expanded");
    expect(() => rootOf("<!DOCTYPE a><a/>", { refuseDoctype: true })).toThrow("A DOCTYPE is not allowed");
  });

  it("limits depth", () => {
    expect(rootOf("<a><b/><b/></a>", { maxDepth: 2 }).children).toHaveLength(2);
    expect(() => rootOf("<a>".repeat(100_000))).toThrow(expect.objectContaining({ code: "LIMIT_EXCEEDED" }));
  });
});

describe("copyNode", () => {
  it("detaches a deep copy that keeps its namespaces", () => {
    const original = childElements(rootOf('<a xmlns="u" xmlns:p="v"><b xmlns="" x="1"><c/></b></a>'))[0]!;
    const copy = copyNode(original);
    expect([...inScopeNamespaces(copy).keys()].sort()).toEqual(["p", "xml"]);
    expect(copy.parent).toBeUndefined();
    expect(copy.attributes[0]!.parent).toBe(copy);
    expect(copy.children[0]!.parent).toBe(copy);
    expect(original.children[0]!.parent).toBe(original);
  });
});
