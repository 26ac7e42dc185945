import { expect, test } from "vitest";
import { onBothServers } from "./harbour.js";
import { field, MANY, pragma, record, schema, view } from "./views.js";

const FILES = {
  ...view(
    "Marker",
    schema("Marker", field("Colour", "string", 0)),
    `for $b in buoy:buoy() return <t:Marker><Id>{ xs:int($b/id) }</Id><Colour?>{ fn:string($b/colour) }</Colour></t:Marker>`,
  ),
  ...view(
    "Latvian",
    schema("Latvian", field("Name") + record("Call", field("No", "int") + field("Berth"), MANY)),
    `for $s in ship:ship() where $s/flag eq "LV" order by $s/name return
     <t:Latvian><Id>{ fn:data($s/id) }</Id><Name>{ fn:data($s/name) }</Name>{
       for $v in ship:getVisit($s) return <Call><No>{ fn:data($v/id) }</No><Berth>{ fn:data($v/berth) }</Berth></Call> }</t:Latvian>`,
  ),
  ...view(
    "Brief",
    schema(
      "Brief",
      field("Label") + record("Calls", record("Call", field("No", "int") + field("Place"), MANY)),
    ),
    `for $v in vessel:Vessel() return <t:Brief><Id>{ fn:data($v/Id) }</Id><Label>{ fn:data($v/Name) }</Label><Calls>{
       for $c in $v/Visit return <Call><No>{ fn:data($c/No) }</No><Place>{ fn:data($c/Berth) }</Place></Call> }</Calls></t:Brief>`,
  ),
  ...view(
    "Berthing",
    schema("Berthing", field("Berth") + record("Ship", field("No", "int") + field("Name"))),
    `for $v in visit:visit(), $s in visit:getShip($v) return <t:Berthing><Id>{ fn:data($v/id) }</Id><Berth>{ fn:data($v/berth) }</Berth>
       <Ship><No>{ fn:data($s/id) }</No><Name>{ fn:data($s/name) }</Name></Ship></t:Berthing>`,
  ),
  ...view(
    "Tally",
    schema("Tally", field("Count", "int")),
    `for $v in visit:visit() group $v as $all by $v/ship_id as $id return <t:Tally><Id>{ fn:data($id) }</Id><Count>{ fn:count($all) }</Count></t:Tally>`,
  ),
  ...view(
    "Tagged",
    schema("Tagged", record("Call", field("Tag", "ID") + field("No", "int") + field("Ship"), MANY)),
    `for $s in ship:ship() return <t:Tagged><Id>{ fn:data($s/id) }</Id>{ for $v in visit:visit() where $v/ship_id eq $s/id
       return <Call><Tag>{ fn:data($v/berth) }</Tag><No>{ fn:data($v/id) }</No><Ship>{ fn:data($s/name) }</Ship></Call> }</t:Tagged>`,
  ),
  "views/Guard.ds": `(::pragma xfl <x:xfl xmlns:x="urn:annotations.ld.bea.com"/>::)
import schema namespace s = "ld:db/ship" at "ld:db/schemas/ship.xsd";
declare namespace g = "ld:views/Guard";
${pragma("library")} declare procedure g:reflag($ships as changed-element(s:ship)*) {
  iterate $ship over $ships { s:updateShip(fn-bea:replace-value($ship, "flag", fn:substring(fn-bea:current-value($ship)/name, 1, 2))); };
};`,
  "api/More.ws": `<WebServicesMap xmlns="http://www.bea.com/dsp/management/configuration/webservices" targetNamespace="urn:harbour"
  soapVersion="SOAP_1.1" transportType="HTTP"><dataServices><dataService locator="ld:views/Tagged.ds">
  <function name="updateTagged" arity="1" operation="updateTagged"/></dataService></dataServices></WebServicesMap>`,
  "tally.mjs": `export default async ({ records, xquery }) => {
  await xquery(\`declare namespace n = "ld:db/note"; declare variable $n external;
    { n:createNote(<n:note><ship_id>0</ship_id><words>{ $n }</words></n:note>); }\`, { variables: { n: records[0].after.Count } });
  return '<t:Tally_KEY xmlns:t="ld:views/Tally"><Id>5</Id></t:Tally_KEY>';
};`,
};

await onBothServers((h) => {
  test("a cast is undone", async () => {
    expect(
      await h.main.mutate(
        'updateMarker(changes: [{key: {id: 12345678}, set: {colour: "green"}, expect: {colour: "red"}}])',
      ),
    ).toBe(1);
    expect(await h.main.mutate("createMarker(input: [{id: 5}]) { id }")).toEqual([{ id: 5 }]);
    expect(
      await h.main.mutate(
        'deleteMarker(changes: [{key: {id: 5}, expect: {colour: ""}}, {key: {id: 12345679}}])',
      ),
    ).toBe(2);
    expect(await h.sql("SELECT * FROM buoy")).toEqual(["12345678 green"]);
  });

  test("a constant in the view's condition is written, and keeps other rows out of reach", async () => {
    expect(
      await h.main.mutate('createLatvian(input: [{name: "Auk", call: [{berth: "A"}]}]) { id }'),
    ).toHaveLength(1);
    expect(await h.main.mutate('updateLatvian(changes: [{key: {id: 1}, set: {name: "Gull"}}])')).toMatch(
      /^CONFLICT/,
    );
    expect(await h.main.mutate("deleteLatvian(changes: [{key: {id: 1}}])")).toMatch(/^CONFLICT/);
    expect(
      await h.sql("SELECT name, flag, berth FROM ship s JOIN visit ON ship_id = s.id ORDER BY 3"),
    ).toEqual(["Auk LV A", "Skua LV East", "Tern - North", "Tern - South"]);
  });

  test("a view of a view, with a wrapper around its list", async () => {
    expect(
      await h.main.mutate(`updateBrief(changes: [{key: {id: 2}, set: {label: "Auk",
      calls: {call: {create: [{place: "New"}], update: [{key: {no: 3}, set: {place: "Old"}}]}}}}])`),
    ).toBe(1);
    expect(
      await h.sql("SELECT name, berth FROM ship s JOIN visit ON ship_id = s.id WHERE s.id = 2 ORDER BY 2"),
    ).toEqual(["Auk New", "Auk Old"]);
    expect(await h.main.mutate("updateBrief(changes: [{key: {id: 2}, set: {calls: null}}])")).toMatch(
      /^BAD_USER_INPUT.*calls\/call.*null/,
    );
  });

  test("a record that is joined flat and shown nested", async () => {
    expect(
      await h.main.mutate("updateBerthing(changes: [{key: {id: 1, no: 1}, set: {ship: {no: 2}}}])"),
    ).toBe(1);
    expect(
      await h.main.mutate('createBerthing(input: [{berth: "West", ship: {no: 2}}]) { id }'),
    ).toHaveLength(1);
    expect(await h.sql("SELECT berth FROM visit WHERE ship_id = 2 ORDER BY 1")).toEqual([
      "East",
      "North",
      "West",
    ]);
  });

  test("a data graph can refer to an object by its xs:ID", async () => {
    const send = (old: string, call: string) =>
      h.main.soap(
        "updateTagged",
        `<p><sdo:datagraph><changeSummary><Call sdo:ref="#Quay">${old}</Call></changeSummary>
      <t:Tagged xmlns:t="ld:views/Tagged"><Id>2</Id><Call><Tag>Quay</Tag>${call}</Call></t:Tagged></sdo:datagraph></p>`,
        "More",
      );
    expect(await send("<Ship>Skua</Ship>", "<No>3</No><Ship>Auk</Ship>")).toMatch(
      /^BAD_USER_INPUT: Tagged\/Call: Ship cannot be changed: it is ambiguous/,
    );
    expect(await send("<Tag>East</Tag>", "<No>3</No><Ship>Skua</Ship>")).toEqual([]);
    expect(await h.sql("SELECT berth FROM visit WHERE ship_id = 2")).toEqual(["Quay"]);
  });

  test("XQSE passes a mutation's change on", async () => {
    expect(
      await h.main.mutate('reflag(changes: [{key: {id: 1}, set: {name: "Auk"}, expect: {version: 7}}])'),
    ).toMatch(/^CONFLICT/);
    expect(
      await h.main.mutate('reflag(changes: [{key: {id: 1}, set: {name: "Auk"}, expect: {version: 0}}])'),
    ).toBe(1);
    expect(await h.sql("SELECT name, flag, tons FROM ship WHERE id = 1")).toEqual(["Auk Au 1.50"]);
  });

  test("records that are not rows are written only by an override", async () => {
    const create = "createTally(input: [{count: 4}]) { id }";
    expect(await h.main.mutate(create)).toMatch(/createTally\(\) cannot run/);
    const open = (override: string) => h.open({ "ld:views/Tally.ds": { updates: { override } } });
    expect(await (await open("tally.mjs")).mutate(create)).toEqual([{ id: 5 }]);
    expect(await h.sql("SELECT words FROM note WHERE ship_id = 0")).toEqual(["4"]);
    await expect(open("absent.ts").then(() => "opened")).rejects.toThrow("There is no file absent.ts");
  });
}, FILES);
