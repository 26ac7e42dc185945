import { expect, test } from "vitest";
import { loadModel } from "../../../src/dataspace/load/load.js";
import { checkConstructors } from "../../../src/xquery/check/unknown-elements.js";
import { writeDataspace } from "../../support/dataspace.js";

const XS = 'xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:s="urn:s" targetNamespace="urn:s"';
const FILES = {
  "s.xsd": `<xs:schema ${XS}>
    <xs:element name="Ship" type="s:Ship"/>
    <xs:complexType name="Ship"><xs:sequence minOccurs="0">
      <xs:element name="Name" type="xs:string"/>
      <xs:element name="Crew" maxOccurs="unbounded"><xs:complexType>
        <xs:sequence><xs:element name="Rank" type="xs:string"/></xs:sequence><xs:attribute name="id" type="xs:int"/>
      </xs:complexType></xs:element>
      <xs:element name="Tender" type="s:Ship"/>
      <xs:element ref="s:Cargo"/>
      <xs:element name="Extra"><xs:complexType><xs:sequence><xs:any/></xs:sequence><xs:anyAttribute/></xs:complexType></xs:element>
      <xs:element name="Note"/>
    </xs:sequence></xs:complexType>
    <xs:complexType name="Tanker"><xs:complexContent><xs:extension base="s:Ship">
      <xs:sequence><xs:element name="Tanks" type="xs:int"/></xs:sequence>
    </xs:extension></xs:complexContent></xs:complexType>
    <xs:element name="Cargo" type="xs:string"/><xs:element name="Grain" substitutionGroup="s:Cargo"/>
    <xs:element name="Port" type="xs:string"/>
  </xs:schema>`,
  "more.xsd": `<xs:schema ${XS}><xs:include schemaLocation="s.xsd"/><xs:element name="Coal" substitutionGroup="s:Cargo"/></xs:schema>`,
  "Help.ds": `declare namespace h = "ld:Help";
declare function h:crew($inner) { <Crew>{ $inner }</Crew> };
declare function h:named($name) { element { $name } { 1 } };
declare function h:pick($crew as xs:boolean) { if ($crew) then <Crew/> else <Rank/> };`,
};

async function findings(body: string): Promise<string[]> {
  const service = `import schema namespace s = "urn:s" at "ld:more.xsd"; declare namespace f = "ld:F"; declare namespace h = "ld:Help";
declare procedure f:save($ship as element(s:Ship)) as empty() external; declare function f:port() as element(s:Port) external;
declare ${body.includes(";") ? "procedure" : "function"} f:ship($n as xs:int, $from as element(s:Ship)) as element(s:Ship)* {
${body} };`;
  const model = await loadModel(writeDataspace({ ...FILES, "F.ds": service }));
  expect(model.diagnostics.filter(({ severity }) => severity === "error")).toEqual([]);
  const modules = model.services.map(({ module }) => module);
  return checkConstructors(modules, model.library).map(
    ({ file, line, column, message }) => `${file}:${line}:${column} ${message}`,
  );
}

test("a warning has the constructor's position, and a suggestion", async () => {
  expect(await findings("<s:Ship><s:Name/><Crew ID='1'><rank/></Crew></s:Ship>")).toEqual([
    'F.ds:4:9 The schema has no element "s:Name" in Ship, so clients will not find it. Did you mean "Name", which is in no namespace?',
    'F.ds:4:24 The schema has no attribute "ID" in Ship/Crew, so clients will not find it. Did you mean "@id"?',
    'F.ds:4:31 The schema has no element "rank" in Ship/Crew, so clients will not find it. Did you mean "Rank"?',
  ]);
});

test.each([
  ["<Ship/>", /is required. Did you mean "s:Ship"/],
  ["<s:Ship><Name><b/></Name></s:Ship>", /"b" in Ship\/Name/],
  ["<s:Ship><Crew><id/></Crew></s:Ship>", /Did you mean "@id"/],
  ["<s:Ship><Tanks/></s:Ship>", /"Tanks"/],
  ["<s:Ship xsi:type='s:Tanker'><Tank/></s:Ship>", /"Tank"/],
  ["<s:Ship>{ f:port() }</s:Ship>", /^F.ds:4:1 .*"Port"/],
  ["<s:Ship>{ h:crew(<Grade/>) }</s:Ship>", /^F.ds:4:18 .*"Grade" in Ship\/Crew/],
  ["<s:Ship>{ h:pick($n eq 1) }</s:Ship>", /^Help.ds:4:77 .*"Rank"/],
  ["<s:Ship>{ h:named('Mast') }</s:Ship>", /^Help.ds:3:35 .*"Mast"/],
  ["element s:Ship { element { xs:QName('s:Name') } {} }", /"s:Name"/],
  ["element s:Ship { attribute flag { 1 } }", /attribute "flag"/],
  ["let $x := <Mast?/> for $i in 1 to $n return <s:Ship>{ $x }</s:Ship>", /"Mast"/],
  ["<s:Ship>{ typeswitch ($n) case xs:int return <Mast/> default return () }</s:Ship>", /"Mast"/],
  ["<s:Ship>{ fn-bea:fail-over(<Name/>, <Mast/>) }</s:Ship>", /"Mast"/],
  ["<s:Ship><Tender><Tender><Mast/></Tender></Tender></s:Ship>", /Ship\/Tender\/Tender/],
  [
    "declare $x; while ($n gt 0) { set $x := ($x, <Mast/>); }; return value <s:Ship>{ $x }</s:Ship>;",
    /"Mast"/,
  ],
  ["f:save(<s:Ship><Mast/></s:Ship>);", /"Mast"/],
])("%s warns", async (body, expected) => {
  expect(await findings(body)).toEqual([expect.stringMatching(expected)]);
});

test.each([
  "<s:Ship><Extra any='1'><Mast><Top/></Mast></Extra><Note a='1'><b/></Note></s:Ship>",
  "<s:Ship><s:Grain/><s:Coal/></s:Ship>",
  "<s:Ship xsi:type='s:Tanker'><Tanks/><Name xsi:nil='true'/></s:Ship>",
  "<s:Ship>{ $from/Name, $from/*, h:pick(true()), h:crew(<Rank/>) }</s:Ship>",
  "<s:Ship><Name>{ $from/Name, data(<Mast>1</Mast>) }</Name></s:Ship>",
  "let $w := <w><Name/><Mast/></w> return <s:Ship>{ $w/Name, (<Mast/>, <Name/>)[self::Name] }</s:Ship>",
  "declare $x := <Rank/>; set $x := <Crew>{ $x }</Crew>; return value <s:Ship>{ $x }</s:Ship>;",
  "<s:Ship><Tender>{ f:ship($n, $from)/Name }</Tender></s:Ship>",
])("%s does not", async (body) => expect(await findings(body)).toEqual([]));
