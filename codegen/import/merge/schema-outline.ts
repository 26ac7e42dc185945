import type { SourceFile } from "../../../src/common/location.js";
import type { ElementNode } from "../../../src/xml/node.js";
import { attributeValue } from "../../../src/xml/tree.js";
import type { Outline, Part, Section } from "./outline.js";
import { PlacedElement } from "./placed-element.js";

/** The documentation and the fields of each global element. */
export function schemaOutline(source: SourceFile): Outline {
  const schema = PlacedElement.parse(source, { start: 0, end: source.text.length });
  return [...schema.children("element").flatMap(elementSections), schema.bindings("a schema")];
}

function elementSections(element: PlacedElement): Section[] {
  const name = attributeValue(element.node, "name") ?? "";
  const sequence = element.children("complexType")[0]?.children("sequence")[0];
  const documentation = (child: ElementNode): Omit<Part, "pieces"> | undefined =>
    child.name.local === "annotation"
      ? { id: name, label: "documentation", role: { kind: "code" } }
      : undefined;
  const field = (child: ElementNode): Omit<Part, "pieces"> | undefined => {
    const column = attributeValue(child, "name");
    return column
      ? { id: `${name}/${column}`, label: `column ${column}`, role: { kind: "fact" } }
      : undefined;
  };
  const own = element.section(`the element ${name}`, documentation);
  return sequence ? [own, sequence.section(`a sequence in the element ${name}`, field)] : [own];
}
