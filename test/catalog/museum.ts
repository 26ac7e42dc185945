import type { Caller } from "../../src/index.js";
import type { Files } from "../support/dataspace.js";

const ANNOTATIONS = 'xmlns:x="urn:annotations.ld.bea.com"';

export const xsd = (namespace: string, content: string) =>
  `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:c="urn:common" xmlns:own="${namespace}"
    targetNamespace="${namespace}">${content}</xs:schema>`;

export const record = (name: string, members: string) =>
  `<xs:element name="${name}"><xs:complexType><xs:sequence>${members}</xs:sequence></xs:complexType></xs:element>`;

export const leaf = (name: string, type = "xs:string", more = "") =>
  `<xs:element name="${name}" type="${type}" ${more}/>`;

export const declare = (attributes: string, text: string, notes = "") =>
  `(::pragma function <x:function ${ANNOTATIONS} ${attributes}>${notes}</x:function>::)\ndeclare ${text};\n`;

const PROLOG = `
import schema namespace p = "ld:art/Painting" at "ld:art/schemas/Painting.xsd";
import schema namespace a = "ld:art/people/Artist" at "ld:art/schemas/Artist.xsd";
import schema namespace l = "ld:vault/Loan" at "ld:vault/Loan.xsd";
declare namespace s = "ld:Store";
`;

const entity = (type: string, notes: string, ...functions: string[]) =>
  `(::pragma xds <x:xds ${ANNOTATIONS} targetType="${type}">${notes}</x:xds>::)${PROLOG}${functions.join("")}`;

export const library = (notes: string, text: string) =>
  `(::pragma xfl <x:xfl ${ANNOTATIONS}>${notes}</x:xfl>::)\n${text}`;

/** Needs no database. */
export const MUSEUM: Files = {
  "common.xsd": xsd(
    "urn:common",
    `<xs:complexType name="Place"><xs:sequence>${leaf("TOWN")}${leaf("STREET")}</xs:sequence>
      <xs:attribute name="floor" type="xs:int"/></xs:complexType>
    <xs:simpleType name="Medium"><xs:restriction base="xs:token">
      <xs:enumeration value="oil"/><xs:enumeration value="ink"/></xs:restriction></xs:simpleType>`,
  ),
  "art/schemas/Painting.xsd": xsd(
    "ld:art/Painting",
    '<xs:import namespace="urn:common" schemaLocation="../../common.xsd"/>' +
      record(
        "Painting",
        leaf("NO", "xs:int") +
          leaf("MEDIUM", "c:Medium", 'minOccurs="0"') +
          leaf("INSURED_FOR", "xs:decimal", 'minOccurs="0"') +
          leaf("SHOWN", "c:Place", 'minOccurs="0"') +
          leaf("STORED", "c:Place", 'minOccurs="0" maxOccurs="unbounded"'),
      ),
  ),
  "art/schemas/Artist.xsd": xsd(
    "ld:art/people/Artist",
    record("Artist", leaf("NAME") + '<xs:element ref="own:Artist" minOccurs="0"/>'),
  ),
  "vault/Loan.xsd": xsd("ld:vault/Loan", record("Loan", leaf("LENDER"))),

  "art/Painting.ds": entity(
    "p:Painting",
    `<documentation>Hangs &lt;b>here&lt;/b> &amp; there.</documentation><author> Zoë </author><version>2</version>
    <comment>Counted in May.</comment><creationDate>2007-03-01T09:00:00</creationDate>
    <property name="owner">Collections</property><property name="tier" value="gold"/><userDefinedView/>
    <relationshipTarget roleName="Painter" XDS="ld:art/people/Artist.ds" opposite="Works"/>
    <relationshipTarget roleName="Loans" XDS="ld:vault/Loan.ds" minOccurs="0" maxOccurs="unbounded"/>`,
    declare('kind="read"', "function p:all() as element(p:Painting)* { p:shelf() }"),
    declare(
      'kind="read"',
      "function p:byNo($no as xs:int, $tags as xs:string*) as element(p:Painting)? { p:all()[NO eq $no] }",
      '<documentation>One painting.</documentation><property name="since">2006</property>',
    ),
    declare('kind="library"', "function p:appraise() as xs:int { 5 }"),
    declare(
      'visibility="private"',
      "function p:shelf() { for $no in s:numbers() return <p:Painting><NO>{$no}</NO></p:Painting> }",
    ),
    declare(
      'kind="navigate" roleName="Painter"',
      "function p:getPainter($p as element(p:Painting)) as element(a:Artist)* { a:artists() }",
    ),
    declare(
      'kind="navigate" roleName="Loans"',
      "function p:getLoans($p as element(p:Painting)) as element(l:Loan)* { if ($p/NO) then l:loans() else () }",
    ),
  ),
  "art/people/Artist.ds": entity(
    "a:Artist",
    '<relationshipTarget roleName="Works" XDS="ld:art/Painting.ds" minOccurs="0" maxOccurs="unbounded"/>',
    declare(
      'kind="read"',
      "function a:artists() as element(a:Artist)* { <a:Artist><NAME>Ada</NAME></a:Artist> }",
    ),
    declare(
      'kind="navigate" roleName="Works"',
      "function a:getWorks($a as element(a:Artist)) as element(p:Painting)* { p:all() }",
    ),
  ),
  "vault/Loan.ds": entity(
    "l:Loan",
    "",
    declare('kind="read"', "function l:loans() as element(l:Loan)* { <l:Loan><LENDER>Bo</LENDER></l:Loan> }"),
  ),
  "Store.ds": library(
    "",
    PROLOG + declare('visibility="protected"', "function s:numbers() as xs:int* { xs:int(1), xs:int(2) }"),
  ),
  "Reports.ds": library(
    "",
    `${PROLOG} declare namespace r = "ld:Reports";
    declare function r:lenders() as xs:string* { for $loan in l:loans()[LENDER] return data($loan/LENDER) };
    declare function r:total($all as xs:boolean) as xs:integer { if ($all) then count(l:loans()) else 0 };`,
  ),
};

export const PAINTING = "ld:art/Painting.ds";
export const ARTIST = "ld:art/people/Artist.ds";
export const LOAN = "ld:vault/Loan.ds";
export const REPORTS = "ld:Reports.ds";

export const SETTINGS = {
  name: "museum",
  services: { [PAINTING]: { key: ["NO"] } },
  access: [
    { service: LOAN, roles: ["curator"] },
    { service: PAINTING, function: "appraise", roles: ["curator"] },
    { service: PAINTING, element: "INSURED_FOR", roles: ["curator"], otherwise: "0" },
    { service: PAINTING, element: "STORED/STREET", roles: ["curator"] },
    { service: ARTIST, roles: ["anonymous"] },
    { xquery: true, roles: ["authenticated"] },
  ],
};

const withRoles = (...roles: string[]): Caller => ({
  id: "u",
  isAnonymous: false,
  roles,
  groups: [],
  claims: {},
});
export const CURATOR = withRoles("curator");
export const VISITOR = withRoles();
