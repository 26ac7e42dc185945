export interface TableSpec {
  source: string;
  name: string;
  /** XSD type by column name, with `?` for a nullable column. */
  columns: Record<string, string>;
  key: string[];
  /** By function name: the target as `source/TABLE`, the join over `$from` and `$to`, and whether it is to many. */
  navigations?: Record<string, [target: string, join: string, many: boolean]>;
}

const PRAGMA = 'xmlns:f="urn:annotations.ld.bea.com" visibility="public"';

/** The `.ds` and `.xsd` files of physical services, for tests that need no database to import from. */
export function physicalServices(tables: readonly TableSpec[]): Record<string, string> {
  return Object.fromEntries(
    tables.flatMap((table) => [
      [`${table.source}/${table.name}.ds`, service(table)],
      [`${table.source}/schemas/${table.name}.xsd`, schema(table)],
    ]),
  );
}

function schema({ source, name, columns }: TableSpec) {
  const elements = Object.entries(columns).map(
    ([column, type]) =>
      `<xs:element name="${column}" type="xs:${type.replace("?", "")}"${type.endsWith("?") ? ' minOccurs="0"' : ""}/>`,
  );
  return `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="ld:${source}/${name}">
  <xs:element name="${name}"><xs:complexType><xs:sequence>${elements.join("\n")}</xs:sequence></xs:complexType></xs:element>
</xs:schema>`;
}

function service({ source, name, columns, key, navigations = {} }: TableSpec) {
  const fields = Object.entries(columns).map(
    ([column, type]) => `<field xpath="${column}" type="xs:${type.replace("?", "")}">
  <extension nativeXpath="${column}"${key.includes(column) ? ' nativeKey="true"' : ""}/><properties nullable="${type.endsWith("?")}"/>
</field>`,
  );
  const links = Object.entries(navigations).map(([fn, [target, join, many]], index) => {
    const element = `n${index}:${target.split("/")[1]}`;
    return {
      target: `<relationshipTarget roleName="${fn}" roleNumber="${many ? 2 : 1}" XDS="ld:${target}.ds"${many ? ' minOccurs="0" maxOccurs="unbounded"' : ""}/>`,
      code: `import schema namespace n${index} = "ld:${target}" at "ld:${target.replace("/", "/schemas/")}.xsd";
(::pragma function <f:function ${PRAGMA} kind="navigate" roleName="${fn}"/>::)
declare function t:${fn}($from as element(t:${name})) as element(${element})* {
  for $to in ${element}() where ${join} return $to
};`,
    };
  });
  return `xquery version "1.0" encoding "UTF-8";
(::pragma xds <x:xds xmlns:x="urn:annotations.ld.bea.com" xmlns:t="ld:${source}/${name}" targetType="t:${name}">
<relationalDB name="${source}"/>
${[...fields, ...links.map(({ target }) => target)].join("\n")}
</x:xds>::)
import schema namespace t = "ld:${source}/${name}" at "ld:${source}/schemas/${name}.xsd";
(::pragma function <f:function ${PRAGMA} kind="read" nativeName="${name}" style="table"/>::)
declare function t:${name}() as schema-element(t:${name})* external;
${links.map(({ code }) => code).join("\n")}
`;
}
