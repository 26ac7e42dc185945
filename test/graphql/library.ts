import { leaf, pragma, record, xds, xsd } from "../dataspace/harbour.js";

/** A dataspace of lending libraries whose data is written in its functions, so that it needs no database. */

export const OPTIONAL = 'minOccurs="0"';
export const MANY = 'minOccurs="0" maxOccurs="unbounded"';

export const declare = (kind: string, signature: string, body: string, visibility = "public") =>
  `${pragma(`kind="${kind}" visibility="${visibility}"`)}declare function ${signature} { ${body} };\n`;

/** A service whose own prefix is `t`, with its schema and, if `key` has content, a key schema. */
export function service(path: string, element: string, schema: string, functions: string, key = "") {
  const keyEntry = key && `<key name="PK" type="t:${element}_KEY"/>`;
  return {
    [`${path}.xsd`]: xsd(`ld:${path}`, schema + (key && record(`${element}_KEY`, key))).replace(
      "<xs:schema",
      `<xs:schema xmlns:t="ld:${path}"`,
    ),
    [`${path}.ds`]: `${xds(`xmlns:t="ld:${path}" targetType="t:${element}"`, keyEntry)}
import schema namespace t = "ld:${path}" at "ld:${path}.xsd";\n${functions}`,
  };
}

export const enumeration = (name: string, values: string[]) =>
  `<xs:simpleType name="${name}"><xs:restriction base="xs:string">${values
    .map((value) => `<xs:enumeration value="${value}"/>`)
    .join("")}</xs:restriction></xs:simpleType>`;

const loan = (title: string, fine?: string) =>
  `<LOAN><TITLE>${title}</TITLE>${fine ? `<FINE>${fine}</FINE>` : ""}</LOAN>`;

const READERS = `(
<t:READER card="A1"><ID>1</ID><NAME>Ada</NAME><BRANCH_ID>10</BRANCH_ID><LANG>en-US</LANG><JOINED>2007-01-31</JOINED>
  <POINTS>9007199254740993</POINTS><HOME><CITY>York</CITY></HOME><TAG>new</TAG><TAG>keen</TAG>
  <LOANS>${loan("Emma", "1500.50")}${loan("Kim", "20")}${loan("Ulysses", "2000")}</LOANS></t:READER>,
<t:READER card="B2"><ID>2</ID><NAME>bo</NAME><BRANCH_ID>20</BRANCH_ID><LANG>fr</LANG><JOINED>2009-06-01</JOINED>
  <POINTS>9007199254740992</POINTS><HOME><CITY>Bath</CITY></HOME><TAG>keen</TAG>
  <LOANS>${loan("Dune", "1200")}</LOANS></t:READER>,
<t:READER card="C3"><ID>3</ID><NAME>C\\y "50%"</NAME></t:READER>,
<t:READER card="D4"><ID>4</ID><NAME>Di</NAME><BRANCH_ID>10</BRANCH_ID><LANG>fr</LANG>
  <LOANS>${loan("Emma", "3000")}${loan("Beloved")}</LOANS></t:READER>)`;

const READER_SCHEMA = `${enumeration("Language", ["en-US", "fr"])}
<xs:element name="READER"><xs:complexType><xs:sequence>
  ${leaf("ID", "int")}${leaf("NAME")}${leaf("BRANCH_ID", "int", OPTIONAL)}
  <xs:element name="LANG" type="t:Language" ${OPTIONAL}/>
  ${leaf("JOINED", "date", OPTIONAL)}${leaf("POINTS", "long", OPTIONAL)}
  ${record("HOME", leaf("CITY"), OPTIONAL)}${leaf("TAG", "string", MANY)}
  ${record("LOANS", record("LOAN", leaf("TITLE") + leaf("FINE", "decimal", OPTIONAL), MANY), OPTIONAL)}
</xs:sequence><xs:attribute name="card" type="xs:string" use="required"/></xs:complexType></xs:element>`;

const BRANCH_FUNCTIONS = `import schema namespace r = "ld:town/READER" at "ld:town/READER.xsd";
${declare(
  "read",
  "t:BRANCH() as element(t:BRANCH)*",
  `for $name at $n in ("North", "East", "West") return <t:BRANCH><ID>{$n * 10}</ID><NAME>{$name}</NAME></t:BRANCH>`,
)}
${declare("navigate", "t:getReaders($b as element(t:BRANCH)) as element(r:READER)*", "r:READER()[BRANCH_ID eq $b/ID]")}
${declare("navigate", "t:getBranch($r as element(r:READER)) as element(t:BRANCH)?", "t:BRANCH()[ID eq $r/BRANCH_ID]")}`;

export const LIBRARY = {
  ...service(
    "town/READER",
    "READER",
    READER_SCHEMA,
    declare("read", "t:READER() as element(t:READER)*", READERS),
    leaf("ID", "int"),
  ),
  ...service("town/BRANCH", "BRANCH", record("BRANCH", leaf("ID", "int") + leaf("NAME")), BRANCH_FUNCTIONS),
};
