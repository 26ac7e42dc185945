import { describe, expect, onTestFinished, test } from "vitest";
import { writeDataspace, type Files } from "../support/dataspace.js";
import { pragma } from "../update/views.js";
import { STAFF, staffFiles } from "./rules-staff.js";
import { secured } from "./rules-support.js";

const ACCESS = [
  { service: STAFF, element: "Pay", roles: ["hr"] },
  { service: STAFF, rows: { Site: { values: ["north"] } }, except: ["hr"] },
  { xquery: true, roles: ["authenticated"] },
];

const RAW = {
  "Raw.xsd": staffFiles("")["Staff.xsd"].replaceAll("Staff", "Raw").replaceAll("xs:int", "xs:string"),
  "Raw.ds": `(::pragma xds <x:xds xmlns:x="urn:annotations.ld.bea.com" xmlns:r="ld:Raw" targetType="r:Raw">
    <delimitedFile file="ld:raw.csv" hasHeader="true" delimiter=","/></x:xds>::)
  import schema namespace r = "ld:Raw" at "ld:Raw.xsd";
  ${pragma("read")} declare function r:raw() as element(r:Raw)* external;`,
  "raw.csv": "Id,Name,Site,Pay\n1,Ada,north,SECRET\nSECRET,Bo,south,2",
};

function view(clauses: string, id = "1") {
  const body = `for $r in r:raw() ${clauses} return <t:Staff><Id>{ ${id} }</Id><Name>{ fn:data($r/Name) }</Name>
    <Site>{ fn:data($r/Site) }</Site><Pay>{ xs:int($r/Pay) }</Pay></t:Staff>`;
  const files = staffFiles("", body);
  return {
    ...RAW,
    ...files,
    "Staff.ds": files["Staff.ds"].replace("import schema", 'declare namespace r = "ld:Raw"; $&'),
  };
}

const bound = (code: string): [Files, object] => [
  { ...staffFiles(""), "staff.mjs": `export function staff() { ${code} }` },
  { [STAFF]: { bindings: { staff: "staff.mjs" } } },
];

const CASES: [string, Files, object][] = [
  ["a cast in a hidden element", view(""), {}],
  ["a cast in an invisible record", view("", "xs:int($r/Id)"), {}],
  ["a cast in the function's condition", view("where xs:int($r/Pay) gt 0"), {}],
  ["a cast in the function's order", view("order by xs:int($r/Pay)"), {}],
  ["fn:error", view("where fn:error((), $r/Pay)"), {}],
  [
    "a file",
    { ...RAW, ...staffFiles('<delimitedFile file="ld:raw.csv" hasHeader="true" delimiter=","/>') },
    {},
  ],
  ["a module's result", ...bound('return [{ Id: 1, Name: "Ada", Site: "north", Pay: "SECRET" }];')],
];

describe.each([true, false])("with pushdown %s, a hidden value is not quoted", (pushdown) => {
  test.each(CASES.map(([name, files, services]) => ({ name, files, services })))(
    "by an error of $name",
    async ({ files, services }) => {
      const gateway = await secured(writeDataspace(files), { access: ACCESS, services }, { pushdown });
      onTestFinished(gateway.close);
      async function answers(roles: string[]) {
        const client = await gateway.as({ roles });
        const prolog = 'declare namespace t = "ld:Staff";';
        return JSON.stringify([
          await client.graphql("{ staff { id name pay } }"),
          await client.graphql("{ staff(where: {id: {gt: 0}}) { id } payroll }"),
          await client.graphql("{ staffConnection(first: 1) { nodes { id } } staffAggregate { count } }"),
          await client.rawXQuery(`${prolog} t:staff()`),
          await client.rawXQuery(
            `${prolog} { try { return value t:staff(); } catch (* into $code, $text) { return value $text; }; }`,
          ),
        ]);
      }
      expect(await answers(["hr"])).toContain("SECRET");
      expect(await answers([])).not.toContain("SECRET");
    },
  );
});

test("an error that has no restricted function under it keeps its message", async () => {
  const gateway = await secured(writeDataspace(view("")), { access: ACCESS });
  onTestFinished(gateway.close);
  const query = 'declare namespace r = "ld:Raw"; for $r in r:raw() return xs:int($r/Name)';
  expect((await (await gateway.as({})).rawXQuery(query)).text).toContain("Ada");
});
