import { readFileSync } from "node:fs";

export const pragma = (kind: string, content = "") =>
  `(::pragma function <f:function xmlns:f="urn:annotations.ld.bea.com" kind="${kind}" visibility="public">${content}</f:function>::)`;
const TEMPLATE = "<implementation><updateTemplate/></implementation>";
const TABLES = ["ship", "port", "licence", "visit", "cargo", "note", "station", "tug", "pilot", "buoy"]
  .map((name) => `declare namespace ${name} = "ld:db/${name}";`)
  .join("\n");

/** A logical service with the three procedures. */
export function view(name: string, schema: string, body: string, settings = "") {
  return {
    [`views/${name}.xsd`]: schema,
    [`views/${name}.ds`]: `(::pragma xds <x:xds xmlns:x="urn:annotations.ld.bea.com" xmlns:t="ld:views/${name}" targetType="t:${name}">
<userDefinedView/>${settings}</x:xds>::)
import schema namespace t = "ld:views/${name}" at "ld:views/${name}.xsd";
${TABLES}
declare namespace fee = "ld:billing/fee";
declare namespace vessel = "ld:views/Vessel";
${pragma("read")} declare function t:${name}() as element(t:${name})* { ${body} };
${pragma("create", TEMPLATE)} declare procedure t:create${name}($p as element(t:${name})*) as element(t:${name}_KEY)* external;
${pragma("update", TEMPLATE)} declare procedure t:update${name}($p as changed-element(t:${name})*) as empty() external;
${pragma("delete", TEMPLATE)} declare procedure t:delete${name}($p as element(t:${name})*) as empty() external;`,
  };
}

export const record = (name: string, content: string, occurs = "") =>
  `<xs:element name="${name}" ${occurs}><xs:complexType><xs:sequence>${content}</xs:sequence></xs:complexType></xs:element>`;
export const field = (name: string, type = "string", minimum = 1) =>
  `<xs:element name="${name}" type="xs:${type}" minOccurs="${minimum}"/>`;
export const MANY = 'minOccurs="0" maxOccurs="unbounded"';
export const schema = (name: string, content: string) =>
  `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="ld:views/${name}">
${record(name, field("Id", "int") + content)}${record(`${name}_KEY`, field("Id", "int"))}</xs:schema>`;

const VESSEL = `for $s in ship:ship() return
<t:Vessel flag?="{ fn:data($s/flag) }">
  <Id>{ fn:data($s/id) }</Id>
  <Name>{ fn:data($s/name) }</Name>
  <Title>{ fn:concat("MS ", $s/name) }</Title>
  <Known>{ if ($s/tons gt 1) then fn:data($s/name) else fn:data($s/flag) }</Known>
  <Kilos?>{ $s/tons * 1000 }</Kilos>
  <Record><Version>{ fn:data($s/version) }</Version></Record>
  <PortCode?>{ fn:data($s/port_code) }</PortCode>
  { for $p in port:port() where $p/code eq $s/port_code
    return <Home><Code>{ fn:data($p/code) }</Code><Town>{ fn:data($p/town) }</Town></Home> }
  { for $l in licence:licence() where $l/ship_id eq $s/id
    return <Licence grade?="{ fn:data($l/grade) }">{ fn:data($l/serial) }</Licence> }
  { for $v in visit:visit() where $v/ship_id eq $s/id return
    <Visit><No>{ fn:data($v/id) }</No><Berth>{ fn:data($v/berth) }</Berth>{
      for $c in cargo:cargo(), $p in port:port() where $c/visit_id eq $v/id and $p/code eq $c/bound return
      <Cargo><Line>{ fn:data($c/line) }</Line><Goods>{ fn:data($c/goods) }</Goods>
        <Bound>{ fn:data($p/code) }</Bound><Town>{ fn:data($p/town) }</Town></Cargo>
    }</Visit> }
  { for $n in note:note() where $n/ship_id eq $s/id return <Note><Words>{ fn:data($n/words) }</Words></Note> }
</t:Vessel>`;

/** A ship whose flag is shown even when it has none, under the locking policy of a pragma. */
const hull = (name: string, policy: string) =>
  view(
    name,
    schema(name, field("Name") + field("Flag") + field("Version", "int")),
    `for $s in ship:ship() return <t:${name}><Id>{ fn:data($s/id) }</Id><Name>{ fn:data($s/name) }</Name>
      <Flag>{ fn:data($s/flag) }</Flag><Version>{ fn:data($s/version) }</Version></t:${name}>`,
    `<optimisticLockingFields>${policy}</optimisticLockingFields>`,
  );

const WORK = `(::pragma xfl <x:xfl xmlns:x="urn:annotations.ld.bea.com"/>::)
import schema namespace s = "ld:db/ship" at "ld:db/schemas/ship.xsd";
declare namespace w = "ld:views/Work";
declare namespace fee = "ld:billing/fee";
${pragma("library")} declare procedure w:launch($name as xs:string) as xs:integer {
  declare $key := s:createShip(<s:ship><name>{ $name }</name></s:ship>);
  s:updateShip(fn-bea:replace-value(fn-bea:changed-element(s:ship()[id eq $key/id]), "flag", "NO"));
  return value fn:count(s:ship()[flag eq "NO"]);
};
${pragma("library")} declare procedure w:launchEach($names as xs:string*) as xs:string* {
  declare $failed as xs:string* := ();
  iterate $name over $names {
    try { s:createShip((<s:ship><name>{ $name } II</name></s:ship>, <s:ship><name>{ $name }</name></s:ship>)); }
    catch (* into $code) { set $failed := ($failed, fn:concat($name, " ", fn:local-name-from-QName($code))); };
  };
  return value $failed;
};
${pragma("library")} declare procedure w:launchAndFail() {
  w:launch("Auk");
  fn:error(xs:QName("SUNK"), "It sank.");
};
${pragma("library")} declare procedure w:launchAndBill() {
  w:launch("Auk");
  fee:createFee(<fee:fee><id>9</id><ship_id>1</ship_id></fee:fee>);
};`;

export function mapped(path: string, name: string) {
  const noun = name.replace(/^./, (letter) => letter.toUpperCase());
  const functions = ["create", "update", "delete"].map(
    (verb) => `<function name="${verb}${noun}" arity="1" operation="${verb}${noun}"/>`,
  );
  return `<dataService locator="ld:${path}/${name}.ds"><function name="${name}" arity="0" operation="get${noun}"/>${functions.join("")}</dataService>`;
}

export const VIEWS = {
  ...view("Vessel", readFileSync(new URL("fixtures/views/Vessel.xsd", import.meta.url), "utf8"), VESSEL),
  ...view(
    "Licensed",
    schema("Licensed", field("Name") + field("Serial")),
    `for $l in licence:licence(), $s in ship:ship() where $l/ship_id eq $s/id
     return <t:Licensed><Id>{ fn:data($s/id) }</Id><Name>{ fn:data($s/name) }</Name><Serial>{ fn:data($l/serial) }</Serial></t:Licensed>`,
  ),
  ...view(
    "Account",
    schema("Account", field("Name") + record("Fee", field("No", "int") + field("Amount", "int", 0), MANY)),
    `for $s in ship:ship() return <t:Account><Id>{ fn:data($s/id) }</Id><Name>{ fn:data($s/name) }</Name>{
       for $f in fee:fee() where $f/ship_id eq $s/id return <Fee><No>{ fn:data($f/id) }</No><Amount?>{ fn:data($f/amount) }</Amount></Fee>
     }</t:Account>`,
  ),
  ...view(
    "Pilotage",
    schema(
      "Pilotage",
      field("Code") +
        field("Town") +
        record("Pilot", field("Name") + field("Tug"), MANY) +
        record("Tug", field("Name"), MANY),
    ),
    `for $s in station:station(), $p in port:port() where $s/code eq $p/code return
     <t:Pilotage><Id>{ fn:data($s/id) }</Id><Code>{ fn:data($s/code) }</Code><Town>{ fn:data($p/town) }</Town>
       { for $i in pilot:pilot() where $i/code eq $s/code return <Pilot><Name>{ fn:data($i/name) }</Name><Tug>{ fn:data($i/tug) }</Tug></Pilot> }
       { for $t in tug:tug() where $t/code eq $s/code return <Tug><Name>{ fn:data($t/name) }</Name></Tug> }
     </t:Pilotage>`,
  ),
  ...hull("Projected", "<projected/>"),
  ...hull("Updated", "<updated/>"),
  ...hull("Selected", '<field name="Version"/>'),
  "views/Work.ds": WORK,
  "api/All.ws": `<WebServicesMap xmlns="http://www.bea.com/dsp/management/configuration/webservices"
  targetNamespace="urn:harbour" soapVersion="SOAP_1.1" transportType="HTTP"><dataServices>
${["ship", "buoy"].map((name) => mapped("db", name)).join("\n")}
${["Vessel", "Account", "Projected", "Updated", "Selected"].map((name) => mapped("views", name)).join("\n")}
<dataService locator="ld:views/Work.ds"><function name="launch" arity="1" operation="launch"/></dataService>
</dataServices></WebServicesMap>`,
};
