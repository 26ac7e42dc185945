import fc from "fast-check";
import { XmlDocument } from "libxml2-wasm";
import { describe, expect, it } from "vitest";
import {
  appendAttribute,
  appendChild,
  appendText,
  createAttribute,
  createElement,
  type ChildNode,
  type ElementNode,
} from "../../src/xml/node.js";
import { parseXml } from "../../src/xml/parse.js";
import { nameKey } from "../../src/xml/qname.js";
import { childElements } from "../../src/xml/tree.js";
import { escapeAttribute, escapeText, writeXml } from "../../src/xml/write.js";

const parse = (text: string) => parseXml({ path: "a.xml", text });

const uris = fc.constantFrom("", "urn:a", "urn:b");
const prefixes = fc.constantFrom("", "p", "ns0", "xml");
const names = fc.record({
  uri: uris,
  local: fc.constantFrom("x", "é"),
  prefix: fc.option(prefixes, { nil: undefined }),
});
const texts = fc.string({ unit: fc.constantFrom(..."a <>&\"'\t\n\r]😀\u0085") });

function elements(depth: number): fc.Arbitrary<ElementNode> {
  const child = depth === 0 ? texts : fc.oneof(texts, elements(depth - 1));
  const attributes = fc.uniqueArray(fc.tuple(names, texts), {
    selector: ([name]) => nameKey(name),
    maxLength: 3,
  });
  return fc
    .tuple(
      names,
      fc.array(fc.tuple(prefixes, uris), { maxLength: 2 }),
      attributes,
      fc.array(child, { maxLength: 3 }),
    )
    .map(([name, namespaces, pairs, children]) => {
      const element = createElement(name);
      element.namespaces = new Map(namespaces);
      for (const pair of pairs) appendAttribute(element, createAttribute(...pair));
      for (const node of children) {
        if (typeof node === "string") appendText(element, node);
        else appendChild(element, node);
      }
      return element;
    });
}

function meaning(node: ChildNode): unknown {
  if (node.kind !== "element") return node.value;
  const attributes = Object.fromEntries(node.attributes.map(({ name, value }) => [nameKey(name), value]));
  return [nameKey(node.name), attributes, node.children.map(meaning)];
}

describe("writeXml", () => {
  it("writes any constructed tree so that libxml2 reads the same names and values", () => {
    const property = fc.property(elements(3), (element) => {
      const document = XmlDocument.fromString(writeXml(element));
      const reread = parse(document.toString({ format: false }));
      document.dispose();
      expect(meaning(reread.children[0]!)).toEqual(meaning(element));
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it("leaves a parsed document as it was", () => {
    const text =
      '<?go now?><a xmlns="u" xmlns:p="v" xml:lang="en"><!-- c --><p:b p:x="1"/><c xmlns="">t</c></a>';
    expect(writeXml(parse(text))).toBe(text);
  });

  it("declares what an inner element inherits, unless its new place does", () => {
    const inner = childElements(childElements(parse('<a xmlns:p="v"><b type="p:t"/></a>'))[0]!)[0]!;
    expect(writeXml(inner)).toBe('<b xmlns:p="v" type="p:t"/>');
    expect(
      writeXml(
        inner,
        new Map([
          ["p", "v"],
          ["", "u"],
        ]),
      ),
    ).toBe('<b xmlns="" type="p:t"/>');
  });

  it("refuses what XML cannot hold", () => {
    expect(() => escapeText("a\0")).toThrow("XML cannot hold the character U+0000.");
    expect(() => escapeAttribute("\ud83d")).toThrow("U+D83D");
    expect(() => writeXml({ kind: "comment", parent: undefined, value: "a--b" })).toThrow("A comment cannot");
    expect(() => writeXml(createAttribute({ uri: "", local: "a" }, ""))).toThrow("outside an element");
  });
});
