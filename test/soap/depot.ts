import { physicalServices } from "../support/physical-services.js";
import type { Version } from "./wire.js";

/** A dataspace with every kind of signature, awkward schemas and names that Java folds. It needs no database. */

function schema(attributes: string, content: string) {
  return `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" ${attributes}>${content}</xs:schema>`;
}

const sequence = (content: string, attributes = "") =>
  `<xs:complexType><xs:sequence>${content}</xs:sequence>${attributes}</xs:complexType>`;

/** A function is `name(parameters) as type { body }`; one with no body is a procedure. */
function service(path: string, prolog: string, functions: string[]) {
  const declarations = functions.map(
    (
      text,
    ) => `(::pragma function <f:function xmlns:f="urn:annotations.ld.bea.com" kind="library" visibility="${text.startsWith("hidden") ? "protected" : "public"}"/>::)
declare ${text.endsWith("external") ? "procedure" : "function"} own:${text};`,
  );
  return `xquery version "1.0" encoding "UTF-8";
(::pragma xfl <x:xfl xmlns:x="urn:annotations.ld.bea.com"/>::)
declare namespace own = "ld:${path}";
${prolog}
${declarations.join("\n")}`;
}

export function map(attributes: string, services: Record<string, string>, policies = "") {
  const entries = Object.entries(services).map(
    ([path, functions]) => `<dataService locator="ld:${path}.ds">${functions}</dataService>`,
  );
  return `<WebServicesMap xmlns="http://www.bea.com/dsp/management/configuration/webservices" ${attributes}>
${policies}<dataServices>${entries.join("\n")}</dataServices></WebServicesMap>`;
}

export const mapped = (names: string) => names.replace(/\S+/g, '<function name="$&" operation="$&"/>');

const CRATES = {
  "Crate.xsd": schema(
    'targetNamespace="urn:crate" xmlns:c="urn:crate"',
    `<xs:element name="Crate">${sequence(
      `<xs:element name="Id" type="xs:long"/>
       <xs:element name="Label" minOccurs="0"><xs:simpleType><xs:restriction base="xs:string"><xs:maxLength value="9"/></xs:restriction></xs:simpleType></xs:element>
       <xs:element name="Weight" type="xs:decimal" minOccurs="0"/>
       <xs:element name="Packed" type="xs:date" nillable="true"/>
       <xs:element name="Seal" type="c:Seal" nillable="true" minOccurs="0"/>
       <xs:element name="Note" minOccurs="0"/>
       <xs:element ref="c:Tag" minOccurs="0" maxOccurs="unbounded"/>`,
      '<xs:attribute name="tier" type="xs:int"/>',
    )}</xs:element>
    <xs:element name="Tag" type="xs:string"/>
    <xs:complexType name="Seal"><xs:sequence><xs:element name="No" type="xs:int"/></xs:sequence></xs:complexType>
    <xs:complexType name="Lock"><xs:complexContent><xs:extension base="c:Seal"><xs:sequence>
      <xs:element name="Key" type="xs:string"/></xs:sequence></xs:extension></xs:complexContent></xs:complexType>
    <xs:simpleType name="Grade"><xs:restriction base="xs:string"><xs:enumeration value="A"/><xs:enumeration value="B"/></xs:restriction></xs:simpleType>`,
  ),
  "Crates.ds": service("Crates", 'import schema namespace c = "urn:crate" at "ld:Crate.xsd";', [
    `find($id as xs:long) as element(c:Crate)? { if ($id gt 0) then <c:Crate><Id>{$id}</Id><Packed>2020-02-29</Packed></c:Crate> else () }`,
    `find($id as xs:long, $tags as xs:int) as element(c:Crate) { <c:Crate><Id>{$id}</Id>{for $n in 1 to $tags return <c:Tag>t{$n}</c:Tag>}</c:Crate> }`,
    `list($count as xs:int) as element(c:Crate)* { for $n in 1 to $count return own:find(xs:long($n)) }`,
    `careless() as element(c:Crate)* {
      <c:Crate tier=""><c:Tag>x</c:Tag><Packed/><Weight/><Label/><Id>1</Id></c:Crate>,
      <c:Crate><Id>2</Id><Weight xsi:nil="true"/><Seal xsi:nil="false" xsi:type="c:Lock"><Key>k</Key><No>4</No></Seal><Note><b>1</b></Note></c:Crate> }`,
    `same($crate as element(c:Crate)) as element(c:Crate) { $crate }`,
    `ids($crates as element(c:Crate)*) as xs:long* { for $c in $crates return data($c/Id) }`,
    `save($p as changed-element(c:Crate)*) as empty() external`,
  ]),
  "Tools.ds": service("Tools", 'import schema namespace c = "urn:crate" at "ld:Crate.xsd";', [
    `echo($text as xs:string) as xs:string { $text }`,
    `greet($who as xs:string, $times as xs:int?) as xs:string { concat($who, "*", $times) }`,
    `total($amounts as xs:decimal*) as xs:decimal { sum($amounts) }`,
    `grade($grade as c:Grade) as c:Grade { $grade }`,
    `name($name as xs:QName) as xs:QName { $name }`,
    `anything($value) { $value, 1, 2 }`,
    `nothing() as empty() { () }`,
    `fail() as xs:string { error(QName("urn:depot", "FULL"), "No room <here>.") }`,
    `hidden() as xs:int { xs:int(1) }`,
  ]),
  ...physicalServices([{ source: "yard", name: "BAY", columns: { NO: "int" }, key: ["NO"] }]),
};

const DEPOT_OPERATIONS = {
  Crates: `<function name="find" arity="1" operation="find"/><function name="find" arity="2" operation="findTagged"/>
    ${mapped("list careless same ids save")}`,
  Tools: `${mapped("echo greet total grade name anything nothing fail hidden")}
    <function name="greet" arity="2" operation="greetInHeader" returnInHeader="true"><parameterMapping>
      <parameter name="who" wsdlMapping="SOAP_HEADER"/><parameter name="times" wsdlMapping="SOAP_BODY"/>
    </parameterMapping></function>`,
  "yard/BAY": mapped("BAY"),
};

const AWKWARD = {
  // A cycle of imports, one namespace in files of different forms, a chameleon, no namespace and the map's own.
  "odd/ship.xsd": schema(
    'targetNamespace="urn:ship" xmlns="urn:ship" xmlns:p="urn:port" xmlns:m="ld:api/Odd.ws" elementFormDefault="qualified"',
    `<xs:include schemaLocation="crew.xsd"/><xs:include schemaLocation="chameleon.xsd"/>
    <xs:import namespace="urn:port" schemaLocation="port.xsd"/><xs:import namespace="ld:api/Odd.ws" schemaLocation="own.xsd"/>
    <xs:import namespace="http://www.w3.org/XML/1998/namespace"/>
    <xs:element name="Ship">${sequence(
      `<xs:element name="Crew" type="Crew" maxOccurs="unbounded"/><xs:element name="Size" type="Size"/>
       <xs:element ref="p:Port"/><xs:element ref="Cargo" maxOccurs="unbounded"/><xs:element ref="m:Memo"/>`,
      '<xs:attribute ref="xml:lang"/>',
    )}<xs:unique name="crewNames" xmlns:s="urn:ship"><xs:selector xpath="s:Crew"/><xs:field xpath="Name"/></xs:unique></xs:element>
    <xs:complexType name="Load"><xs:sequence><xs:element name="Tons" type="xs:int"/></xs:sequence></xs:complexType>
    <xs:element name="Cargo" type="Load"/>
    <xs:element name="Oil" substitutionGroup="Cargo"><xs:complexType><xs:complexContent><xs:extension base="Load"><xs:sequence>
      <xs:element name="Kind" type="xs:string"/></xs:sequence></xs:extension></xs:complexContent></xs:complexType></xs:element>`,
  ),
  "odd/crew.xsd": schema(
    'targetNamespace="urn:ship"',
    '<xs:complexType name="Crew"><xs:sequence><xs:element name="Name" type="xs:string"/></xs:sequence></xs:complexType>',
  ),
  "odd/chameleon.xsd": schema(
    "",
    `<xs:simpleType name="Metres"><xs:restriction base="xs:int"/></xs:simpleType>
    <xs:complexType name="Size"><xs:sequence><xs:element name="Length" type="Metres"/></xs:sequence></xs:complexType>`,
  ),
  "odd/port.xsd": schema(
    'targetNamespace="urn:port" xmlns:s="urn:ship"',
    `<xs:import namespace="urn:ship" schemaLocation="ship.xsd"/>
    <xs:element name="Port">${sequence('<xs:element name="Pilot" type="s:Crew"/>')}</xs:element>`,
  ),
  "odd/own.xsd": schema(
    'targetNamespace="ld:api/Odd.ws"',
    `<xs:element name="Memo">${sequence('<xs:element name="Text" type="xs:string"/>')}</xs:element>`,
  ),
  "odd/plain.xsd": schema(
    "",
    `<xs:element name="Plain">${sequence('<xs:element name="N" type="xs:int"/>')}</xs:element>`,
  ),
  "Odd.ds": service(
    "Odd",
    `import schema namespace s = "urn:ship" at "ld:odd/ship.xsd"; import schema "" at "ld:odd/plain.xsd";
    declare namespace p = "urn:port"; declare namespace m = "ld:api/Odd.ws";`,
    [
      `ship() as element(s:Ship) { <s:Ship xml:lang="en"><m:Memo><Text>hi</Text></m:Memo><s:Crew><Name>Ann</Name></s:Crew>
        <s:Size><Length>80</Length></s:Size><p:Port><Pilot><Name>Bo</Name></Pilot></p:Port>
        <s:Oil><s:Kind>crude</s:Kind><s:Tons>2</s:Tons></s:Oil><s:Cargo><s:Tons>1</s:Tons></s:Cargo></s:Ship> }`,
      `plain($plain as element(Plain)) as element(Plain) { $plain }`,
    ],
  ),
  "api/Odd.ws": map('targetNamespace="ld:api/Odd.ws"', { Odd: mapped("ship plain") }),
};

const optionalNil = 'type="xs:int" nillable="true" minOccurs="0"';

const FOLDING = {
  "Fold.xsd": schema(
    'targetNamespace="ld:api/Fold" xmlns:t="ld:api/Fold"',
    `<xs:element name="Account">${sequence(
      `<xs:element name="ID" ${optionalNil}/><xs:element name="due_day" ${optionalNil}/><xs:element name="dueDay" ${optionalNil}/>
       <xs:element name="Account" minOccurs="0">${sequence("")}</xs:element>
       <xs:element name="Owner" minOccurs="0">${sequence("")}</xs:element>
       <xs:choice minOccurs="0" maxOccurs="unbounded"><xs:element name="a_b" type="xs:int"/><xs:element name="aB" type="xs:int"/></xs:choice>`,
      '<xs:attribute name="id" type="xs:int"/><xs:attributeGroup ref="t:Audit"/>',
    )}</xs:element>
    <xs:attributeGroup name="Audit"><xs:attribute name="owner" type="xs:string"/></xs:attributeGroup>
    <xs:element name="AccountID" type="xs:int"/><xs:element name="account_ID" type="xs:int"/>
    <xs:element name="AccountOwner">${sequence("")}</xs:element>
    <xs:complexType name="Account"><xs:sequence><xs:element name="code" type="xs:int"/></xs:sequence></xs:complexType>
    <xs:complexType name="account"><xs:complexContent><xs:extension base="t:Account"><xs:attribute name="Code" type="xs:int"/></xs:extension></xs:complexContent></xs:complexType>
    <xs:complexType name="Money"><xs:simpleContent><xs:extension base="xs:decimal"><xs:attribute name="value" type="xs:int"/></xs:extension></xs:simpleContent></xs:complexType>
    <xs:simpleType name="money"><xs:restriction base="xs:string"><xs:enumeration value="EUR"/></xs:restriction></xs:simpleType>
    <xs:complexType name="ObjectFactory"/>`,
  ),
  "Fold.ds": service("Fold", 'import schema namespace t = "ld:api/Fold" at "ld:Fold.xsd";', [
    `Account() as element(t:Account) { <t:Account id="1"><ID>2</ID><due_day>3</due_day><dueDay>4</dueDay></t:Account> }`,
    `get_rate() as xs:int { xs:int(1) }`,
    `getRate() as xs:int { xs:int(2) }`,
    `minus($a_b as xs:int, $aB as xs:int) as xs:int { xs:int($a_b - $aB) }`,
    `copy($Account as element(t:Account), $class as xs:int) as element(t:Account) { $Account }`,
    `keep($return as xs:string) as xs:int { xs:int(6) }`,
    ...["FoldPT", "FoldSoapService", "new", "notify"].map((name) => `${name}() as xs:int { xs:int(5) }`),
  ]),
  "api/Fold.ws": map('targetNamespace="ld:api/Fold.ws"', {
    Fold: mapped("Account get_rate getRate minus copy keep FoldPT FoldSoapService new notify"),
  }),
};

export const DEPOT_MAPS: Record<Version, string> = { "1.1": "api/Old.ws", "1.2": "api/New.ws" };

export const DEPOT = {
  "dataspace.yaml": "name: depot\n",
  ...CRATES,
  ...AWKWARD,
  ...FOLDING,
  "api/Old.ws": map('targetNamespace="ld:api/Old_ws"', DEPOT_OPERATIONS),
  "api/New.ws": map('targetNamespace="ld:api/New.ws" soapVersion="SOAP_1.2"', DEPOT_OPERATIONS),
};
