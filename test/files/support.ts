import { openDataspace, type OpenOptions } from "../../src/index.js";
import { writeDataspace, type Files } from "../support/dataspace.js";

export const PROLOG = 'declare namespace f = "ld:items";';

/** A dataspace with the service `items`, whose record has these optional children, such as `price:decimal`. */
export function itemsDataspace(source: string, columns: string, files: Files): string {
  const elements = columns.split(" ").map((column) => {
    const [name, type = "string"] = column.split(":");
    return `<xs:element name="${name}" type="xs:${type}" minOccurs="0"/>`;
  });
  return writeDataspace({
    "item.xsd": `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="item">
      <xs:complexType><xs:sequence>${elements.join("")}</xs:sequence></xs:complexType></xs:element></xs:schema>`,
    "items.ds": `(::pragma xds <x:xds xmlns:x="urn:annotations.ld.bea.com" targetType="item">${source}</x:xds>::)
      import schema "" at "ld:item.xsd"; ${PROLOG}
      (::pragma function <f:function xmlns:f="urn:annotations.ld.bea.com" kind="read" visibility="public"/>::)
      declare function f:items() as schema-element(item)* external;
      (::pragma function <f:function xmlns:f="urn:annotations.ld.bea.com" kind="navigate" visibility="public"/>::)
      declare function f:alike($from as element(item)) as element(item)* {
        for $to in f:items() where $to/${columns.split(/[ :]/)[0]} eq $from/${columns.split(/[ :]/)[0]} return $to
      };`,
    ...files,
  });
}

/** Each record's values, with `|` between them and `/` between records. */
export async function valuesIn(
  directory: string,
  options: OpenOptions = {},
  service = "items",
): Promise<string> {
  const dataspace = await openDataspace(directory, options);
  const query = `declare namespace f = "ld:${service}";
    string-join(for $r in f:${service.split("/").at(-1)}()
      return string-join(for $v in ($r//@*, $r//*[not(*)]) return string(data($v)), "|"), " / ")`;
  try {
    return (await dataspace.xquery(query)).toXml();
  } finally {
    await dataspace.close();
  }
}
