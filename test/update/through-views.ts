import { field, mapped, MANY, pragma, record, schema, view } from "./views.js";

/** Views that hide rows, look rows up, or have keys of their own, over the harbour's tables. */

const show = (name: string, path: string) => `<${name}>{ fn:data(${path}) }</${name}>`;
const key = (...paths: string[]) =>
  `<key name="k">${paths.map((path) => `<field xpath="${path}"/>`).join("")}</key>`;
const bare = (name: string, content: string, keyField: string) =>
  `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="ld:views/${name}">
${record(name, content)}${record(`${name}_KEY`, keyField)}</xs:schema>`;

/** Each shows the ship Tern, and hides Skua. */
export const CONDITIONS = {
  Ranged: "for $s in ship:ship() where $s/tons gt 1",
  Either: 'for $s in ship:ship() where $s/flag eq "NO" or $s/port_code eq "OSL"',
  Lettered: 'for $s in ship:ship()[fn:starts-with(fn:lower-case(name), "t")]',
  Insured: "for $s in ship:ship() where fn:exists(licence:licence()[ship_id eq $s/id])",
  Homed: "for $s in ship:ship(), $p in port:port() where $p/code eq $s/port_code",
  Evaluated: "for $s in ship:ship() where fn:string-to-codepoints($s/name)[1] eq 84",
  Topmost: "for $s in ship:ship()[1]",
  Numbered: "for $s at $n in ship:ship() where $n lt 2",
  Paired: "for $s in ship:ship() where $s/id eq $s/version + 1",
  Layered: "for $v in vessel:Vessel()[Kilos gt 1000] let $s := <s><name>{ fn:data($v/Name) }</name></s>",
};

/** Each gives the town of a visit's ship's home port, two steps away, and the ship's name. */
export const LOOK_UPS = {
  ByJoin: ", $s in ship:ship(), $p in port:port() where $s/id eq $v/ship_id and $p/code eq $s/port_code",
  ByLet: "let $s := ship:ship()[id eq $v/ship_id] let $p := port:port()[code eq $s/port_code]",
  ByGeneral: "let $s := ship:ship()[id = $v/ship_id] let $p := port:port()[code = $s/port_code]",
  ByLoop:
    "let $s := (for $x in ship:ship() where $x/id eq $v/ship_id return $x) let $p := (for $x in $s, $y in port:port() where $y/code eq $x/port_code return $y)",
  ByChoice:
    "let $s := if (fn:exists($v/ship_id)) then visit:getShip($v) else () let $p := if (fn:empty($s)) then () else port:port()[code eq $s/port_code]",
  ByNavigation: "let $s := visit:getShip($v) let $p := ship:getPort($s)",
  ByNavigating: "for $s in visit:getShip($v) for $p in ship:getPort($s)",
};

const hiding = Object.entries(CONDITIONS).map(([name, clauses]) =>
  view(
    name,
    schema(name, field("Name")),
    `${clauses} return <t:${name}>${show("Id", name === "Layered" ? "$v/Id" : "$s/id")}${show("Name", "$s/name")}</t:${name}>`,
  ),
);

const lookingUp = Object.entries(LOOK_UPS).map(([name, clauses]) =>
  view(
    name,
    schema(
      name,
      field("ShipId", "int") + field("Ship") + field("Flag", "string", 0) + field("Town", "string", 0),
    ),
    `for $v in visit:visit() ${clauses} return <t:${name}>${show("Id", "$v/id")}${show("ShipId", "$v/ship_id")}
     ${show("Ship", "$s/name")}<Flag?>{ fn:data($s/flag) }</Flag><Town?>{ fn:data($p/town) }</Town></t:${name}>`,
    key("Id"),
  ),
);

const CALLS = record("Call", field("Berth"), MANY);
const calls = (clauses: string) =>
  `{ for $v in visit:visit()${clauses} return <Call>${show("Berth", "$v/berth")}</Call> }`;

const FLEET = view(
  "Fleet",
  bare("Fleet", record("Ship", field("Id", "int") + field("Name") + CALLS, MANY), field("Id", "int")),
  `<t:Fleet>{ for $s in ship:ship() where fn:not($s/flag eq "LV") return
     <Ship>${show("Id", "$s/id")}${show("Name", "$s/name")}${calls("[ship_id eq $s/id]")}</Ship> }</t:Fleet>`,
);

const OTHERS = [
  view(
    "Named",
    bare("Named", field("Name") + field("Flag", "string", 0) + CALLS, field("Name")),
    `for $s in ship:ship() return <t:Named>${show("Name", "$s/name")}<Flag?>{ fn:data($s/flag) }</Flag>${calls("[ship_id eq $s/id]")}</t:Named>`,
    key("Name"),
  ),
  view(
    "Shouted",
    bare("Shouted", field("Name") + field("Version", "int"), field("Name")),
    `for $s in ship:ship() return <t:Shouted><Name>{ fn:upper-case($s/name) }</Name>${show("Version", "$s/version")}</t:Shouted>`,
    key("Name"),
  ),
  view(
    "Coded",
    bare("Coded", field("Code") + field("Berth"), field("Code")),
    `for $v in visit:visit() return <t:Coded><Code>V{ fn:data($v/id) }</Code>${show("Berth", "$v/berth")}</t:Coded>`,
  ),
  view(
    "Northern",
    schema(
      "Northern",
      record("Call", field("No", "int") + field("Berth"), MANY) +
        record("Last", field("Berth"), 'minOccurs="0"'),
    ),
    `for $s in ship:ship() return <t:Northern>${show("Id", "$s/id")}{
       for $v in visit:visit() where $v/ship_id eq $s/id and $v/berth lt $s/name and $v/berth lt "S"
       return <Call>${show("No", "$v/id")}${show("Berth", "$v/berth")}</Call> }{
       for $v in visit:visit() where $v/ship_id eq $s/id and $v/berth gt "T" return <Last>${show("Berth", "$v/berth")}</Last> }</t:Northern>`,
  ),
  view(
    "Remarked",
    schema("Remarked", record("Note", field("Words"), MANY) + CALLS),
    `for $s in ship:ship() return <t:Remarked>${show("Id", "$s/id")}{ if ($s/version eq 0) then
       for $n in note:note() where $n/ship_id eq $s/id return <Note>${show("Words", "$n/words")}</Note> else () }
       ${calls("[ship_id eq $s/id], $p in port:port()[code eq $v/berth]")}</t:Remarked>`,
  ),
  view(
    "Harbour",
    bare("Harbour", field("Code") + field("Town"), field("Code")),
    `for $p in port:port() return <t:Harbour>${show("Code", "$p/code")}${show("Town", "$p/town")}</t:Harbour>`,
  ),
  view(
    "Guarded",
    schema("Guarded", field("Name")),
    `for $s in ship:ship() return <t:Guarded>${show("Id", "$s/id")}${show("Name", "$s/name")}</t:Guarded>`,
    '<javaUpdateExit className="org.example.ShipRules"/>',
  ),
  view(
    "Above",
    schema("Above", field("Berth") + field("Name")),
    `for $v in visit:visit(), $g in guarded:Guarded() where $g/Id eq $v/ship_id
     return <t:Above>${show("Id", "$v/id")}${show("Berth", "$v/berth")}${show("Name", "$g/Name")}</t:Above>`,
  ),
];

const PUBLISHED = ["Named", "Ranged", "ByLet", "Fleet", "Guarded"];

export const THROUGH: Record<string, string> = Object.assign({}, ...hiding, ...lookingUp, ...OTHERS, FLEET, {
  "api/Through.ws": `<WebServicesMap xmlns="http://www.bea.com/dsp/management/configuration/webservices"
  targetNamespace="urn:harbour" soapVersion="SOAP_1.1" transportType="HTTP"><dataServices>
  ${PUBLISHED.map((name) => mapped("views", name)).join("\n")}</dataServices></WebServicesMap>`,
});
THROUGH["views/Fleet.ds"] = THROUGH["views/Fleet.ds"]!.replace(
  "t:Fleet() as element(t:Fleet)*",
  "t:Fleet() as element(t:Fleet)",
);
THROUGH["views/Above.ds"] = THROUGH["views/Above.ds"]!.replace(
  pragma("read"),
  `declare namespace guarded = "ld:views/Guarded";$&`,
);

/** A block that reads a view's first record that passes `test`, changes it, and writes it back. */
export const changeWhole = (name: string, test: string, path: string, value: string) =>
  `declare namespace t = "ld:views/${name}"; { declare $r := fn-bea:changed-element(t:${name}()[${test}][1]);
   t:update${name}(fn-bea:replace-value($r, "${path}", "${value}")); }`;

/** A data graph in which the root's `old` values have become those in `now`. */
export const graph = (name: string, old: string, now: string) =>
  `<sdo:datagraph xmlns:t="ld:views/${name}"><changeSummary><t:${name} sdo:ref="#/t:${name}">${old}</t:${name}></changeSummary>
   <t:${name}>${now}</t:${name}></sdo:datagraph>`;
