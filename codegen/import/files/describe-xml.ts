import { required } from "../../../src/common/errors.js";
import type { Switches } from "../../../src/dataspace/config/edition.js";
import type { OpenedFile } from "../../../src/sources/files/opened-file.js";
import { detectEncoding } from "../../../src/sources/files/text-stream.js";
import { readElements, type FileElement } from "../../../src/sources/files/xml-elements.js";
import { element } from "../markup.js";
import type { FileDescription } from "./file-service.js";
import { Shape } from "./xml-shape.js";

/** A root that only wraps records of one name gives those records. Any other is itself the one record. */
export async function describeXml(
  file: OpenedFile,
  { importsBlanksAsMissing }: Switches,
): Promise<FileDescription> {
  const encoding = await detectEncoding(file);
  let found: Shape | undefined;
  const isBelowRoot = ({ element: start }: FileElement, depth: number): boolean => {
    if (depth === 1) (found = new Shape(start.name, importsBlanksAsMissing)).addAttributes(start);
    return depth > 1;
  };
  const siblings = new Set<Shape>();
  for await (const batch of readElements(file, encoding, isBelowRoot))
    for (const child of batch) found?.addChild(child.element, siblings);

  const root = required(found, "root element");
  const [only, other] = root.children.values();
  const many = only !== undefined && !other && only.isComplex && !root.hasAttributes;
  const record = many ? only : new Shape(root.name, importsBlanksAsMissing);
  if (!many)
    for await (const batch of readElements(file, encoding, () => true))
      for (const whole of batch) record.add(whole.element);

  const { uri } = record.name;
  const namespaces = { "xmlns:xs": "http://www.w3.org/2001/XMLSchema", targetNamespace: uri || undefined };
  const schema = element("xs:schema", { ...namespaces, elementFormDefault: "qualified" }, [
    record.declaration(uri, true),
  ]);
  return {
    pragma: "xmlFile",
    attributes: { encoding: file.format.encoding },
    fields: [],
    record: record.name,
    many,
    schema: `<?xml version="1.0" encoding="UTF-8"?>\n${schema}\n`,
  };
}
