import { sameName } from "../../../src/xml/qname.js";
import { checkModule } from "../../../src/xquery/check/check-module.js";
import type { Library } from "../../../src/xquery/library.js";
import { EMPTY_SCHEMAS, SchemaLoader } from "../../../src/xsd/loader.js";
import { parse, summarize, validModule } from "../syntax/parse.js";

const SCHEMA = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:s="ld:SHIP" targetNamespace="ld:SHIP">
  <xs:element name="SHIP"><xs:complexType>
    <xs:sequence>
      <xs:element name="NAME" type="xs:string"/>
      <xs:element name="CALL" type="s:Call" maxOccurs="unbounded"/>
      <xs:element name="NOTES"/>
    </xs:sequence>
    <xs:attribute name="flag" type="s:Flag"/>
  </xs:complexType></xs:element>
  <xs:simpleType name="Flag"><xs:restriction base="xs:string"/></xs:simpleType>
  <xs:complexType name="Call"><xs:sequence><xs:element name="PORT" type="xs:string"/></xs:sequence></xs:complexType>
  <xs:complexType name="Repair"><xs:complexContent><xs:extension base="s:Call">
    <xs:sequence><xs:element name="DOCK" type="xs:int"/></xs:sequence>
  </xs:extension></xs:complexContent></xs:complexType>
</xs:schema>`;

const files = { resolve: () => undefined, read: (path: string) => ({ path, text: SCHEMA }), list: () => [] };
const schemas = new SchemaLoader(files, ({ message }) => {
  throw new Error(message);
}).schemaSet(["SHIP.xsd"]);

export const IMPORT = 'import schema namespace s = "ld:SHIP" at "ld:SHIP.xsd";\n';

const service = {
  schemas,
  syntax: validModule(`${IMPORT}
    declare function s:SHIP() as schema-element(s:SHIP)* external;
    declare function s:secret() external;
    declare procedure s:sink() external;`),
};
const functions = service.syntax.functions.map((declaration) => ({ declaration, module: service }));
const library: Library = {
  overloads: (name) => functions.filter(({ declaration }) => sameName(declaration.name, name)),
  functionsIn: (uri) => functions.filter(({ declaration }) => declaration.name.uri === uri),
  isVisible: ({ declaration }) => declaration.name.local !== "secret",
};

/** Every problem of a module that stands beside one service, `ld:SHIP`. */
export function check(text: string) {
  const { module: syntax, diagnostics } = parse(text);
  const module = { syntax, schemas: syntax.schemaImports.length > 0 ? schemas : EMPTY_SCHEMAS };
  checkModule(module, library, (diagnostic) => diagnostics.push(diagnostic));
  return diagnostics.map(summarize);
}
