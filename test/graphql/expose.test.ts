import { buildSchema, validateSchema, type GraphQLInputObjectType, type GraphQLObjectType } from "graphql";
import { describe, expect, it } from "vitest";
import { loadModel } from "../../src/dataspace/load/load.js";
import { diagnose } from "../../src/diagnose.js";
import { describeApi } from "../../src/graphql/schema/describe-api.js";
import { printSdl } from "../../src/graphql/schema/print-sdl.js";
import { inferFacts } from "../../src/plan/facts.js";
import { writeDataspace } from "../support/dataspace.js";
import { physicalServices } from "../support/physical-services.js";
import { serve } from "../support/served.js";

const map = (locator: string, ...functions: string[]) =>
  `<WebServicesMap xmlns="http://www.bea.com/dsp/management/configuration/webservices" targetNamespace="urn:api">
    <dataServices><dataService locator="${locator}">${functions.join("")}</dataService></dataServices>
  </WebServicesMap>`;

const files = {
  ...physicalServices([
    {
      source: "db",
      name: "SHIP",
      columns: { ID: "int", NAME: "string" },
      key: ["ID"],
      navigations: { getCargo: ["db/CARGO", "$to/SHIP_ID eq $from/ID", true] },
    },
    { source: "db", name: "CARGO", columns: { ID: "int", SHIP_ID: "int" }, key: ["ID"] },
    { source: "old", name: "SHIP", columns: { ID: "int" }, key: ["ID"] },
  ]),
  "api/Desk.ds": `declare namespace d = "ld:api/Desk"; declare namespace r = "ld:Rates";
    declare function d:price() as xs:int { r:rate() };
    declare function d:find($a as xs:int) as xs:int { $a };
    declare function d:find($a as xs:int, $b as xs:int) as xs:int { $b };
    declare procedure d:book() as xs:int { return value xs:int(1); };`,
  "Rates.ds": 'declare namespace r = "ld:Rates"; declare function r:rate() as xs:int { xs:int(7) };',
  "Ships.ws": map("ld:db/SHIP.ds", '<function name="SHIP"/>'),
  "Desk.ws": map(
    "ld:api/Desk.ds",
    '<function name="price"/>',
    '<function name="book"><policies><policy locator="policy:Sign.xml"/></policies></function>',
  ),
};
const directory = writeDataspace(files);
const SHIP = ["ship", "shipAggregate", "shipByKey", "shipConnection"];

async function described(expose: unknown, rest: object = {}, folder = directory) {
  const model = await loadModel(folder, { config: { graphql: { expose }, ...rest } });
  const sdl = printSdl(describeApi(model, inferFacts(model)));
  const schema = buildSchema(sdl);
  expect(validateSchema(schema)).toEqual([]);
  const fieldsOf = (name: string) =>
    Object.keys(
      (schema.getType(name) as GraphQLObjectType | GraphQLInputObjectType | undefined)?.getFields() ?? {},
    );
  const problems = (await diagnose(model))
    .filter(({ code }) => code === "BAD_CONFIG")
    .map(({ severity, message }) => `${severity}: ${message}`);
  return { sdl, fieldsOf, problems };
}

describe("expose: maps", () => {
  it("serves what the maps publish, under names that hidden services do not change", async () => {
    expect((await described(undefined)).fieldsOf("Query")).toContain("dbShip");
    const { sdl, fieldsOf, problems } = await described("maps");
    expect(fieldsOf("Query")).toEqual(["price", ...SHIP]);
    expect(fieldsOf("Ship")).toEqual(["id", "name"]);
    expect(sdl).not.toMatch(/cargo|Mutation/i);
    expect(problems).toEqual([]);
  });

  it("serves an operation once its policy is waived", async () => {
    const { fieldsOf } = await described("maps", { soap: { waivePolicies: ["policy:Sign.xml"] } });
    expect(fieldsOf("Mutation")).toEqual(["book"]);
  });

  it("serves a navigation that a map publishes", async () => {
    const ships = map("ld:db/SHIP.ds", '<function name="SHIP"/>', '<function name="getCargo"/>');
    const { fieldsOf } = await described("maps", {}, writeDataspace({ ...files, "Ships.ws": ships }));
    expect(fieldsOf("Ship")).toContain("getCargo");
    expect(fieldsOf("Query")).toEqual(["price", ...SHIP]);
  });

  it("warns when there is no map", async () => {
    const { problems } = await described("maps", {}, writeDataspace({ "Rates.ds": files["Rates.ds"] }));
    expect(problems).toEqual([expect.stringMatching(/^warning: No .ws map/)]);
  });

  it("hides entities and the catalog's entries, and leaves the other front ends alone", async () => {
    const served = await serve(directory, { config: { graphql: { expose: "maps" } } });
    try {
      const { data } = await served.graphql(`{
        price
        entity: __type(name: "_Entity") { possibleTypes { name } }
        _catalog { services { id dependencies functions { name } } relationships { id } schemas { id } }
      }`);
      expect(data).toEqual({
        price: 7,
        entity: { possibleTypes: [{ name: "Ship" }] },
        _catalog: {
          services: [
            { id: "ld:api/Desk.ds", dependencies: [], functions: [{ name: "price" }] },
            { id: "ld:db/SHIP.ds", dependencies: [], functions: [{ name: "SHIP" }] },
          ],
          relationships: [],
          schemas: [{ id: "ld:db/schemas/SHIP.xsd" }],
        },
      });
      expect(await served.xquery('declare namespace r = "ld:Rates"; r:rate()')).toBe("7");
      expect(served.dataspace.catalog().services).toHaveLength(5);
    } finally {
      await served.close();
    }
  });
});

describe("expose by globs", () => {
  it.each([
    [{ include: ["ld:*.ds"] }, ["rate"], []],
    [{ include: ["api/**"], exclude: ["**#find#2", "**#b*"] }, ["find", "price"], []],
    [{ include: ["ld:api/Desk.DS#{find/2,book}"] }, ["find"], ["book"]],
    [{ exclude: ["ld:{db,old}/**", "**#find"] }, ["price", "rate"], ["book"]],
    [{ include: ["ld:**#book"] }, ["_empty"], ["book"]],
    [{ include: [] }, ["_empty"], []],
  ])("%j", async (expose, queries, mutations) => {
    const { fieldsOf, problems } = await described(expose);
    expect([fieldsOf("Query"), fieldsOf("Mutation"), problems]).toEqual([queries, mutations, []]);
  });

  it.each([
    [{ include: ["ld:db/**"] }, true],
    [{ include: ["ld:db/SHIP.ds"] }, false],
    [{ include: ["ld:db/**"], exclude: ["**#CARGO"] }, false],
    [{ include: ["ld:db/**"], exclude: ["**#getCargo"] }, false],
    [{ include: ["ld:db/SHIP.ds", "ld:db/SHIP.ds#getCargo"] }, true],
  ])("%j serves the navigation: %s", async (expose, isServed) => {
    const { fieldsOf } = await described(expose);
    for (const type of ["Ship", "ShipFilter"]) expect(fieldsOf(type).includes("getCargo")).toBe(isServed);
  });

  it.each([
    [{ include: ["ld:api"] }, 'warning: "ld:api" matches nothing. Did you mean "ld:api/**"?'],
    [{ exclude: ["ld:Rates#rate"] }, 'Did you mean "ld:Rates.ds#rate"?'],
    [{ exclude: ["ld:api/Desk.ds#bok"] }, 'Did you mean "ld:api/Desk.ds#book"?'],
    [{ exclude: ["#"] }, "matches nothing"],
    [{ include: ["**", "!ld:db/**"] }, "use `exclude`"],
    ["map", 'error: "graphql.expose" must be `maps`'],
  ])("reports %j", async (expose, message) => {
    expect((await described(expose)).problems).toEqual([expect.stringContaining(message)]);
  });
});

describe("settings that name what is hidden", () => {
  it("take no name from what is exposed", async () => {
    const services = { "ld:old/SHIP.ds": { typeName: "Ship", fieldNames: { SHIP: "price" } } };
    const { fieldsOf, problems } = await described("maps", { services });
    expect([fieldsOf("Query"), problems]).toEqual([["price", ...SHIP], []]);
  });

  it.each([
    ["Cargo.shipId", "warning"],
    ["Query.rate", "warning"],
    ["DbShip.getCargo", "warning"],
    ["Cargo.shipIt", "error"],
    // Still served, as Ship.name and Query.ship.
    ["DbShip.name", "error"],
    ["Query.dbShip", "error"],
  ])("a mark on %s is reported as %s", async (coordinate, severity) => {
    const federation = { marks: { [coordinate]: { inaccessible: true } } };
    const { problems } = await described("maps", { federation });
    expect(problems).toEqual([expect.stringMatching(`^${severity}: .*"${coordinate}"`)]);
  });

  it("warns of a reference from a hidden type", async () => {
    const federation = { references: { "Cargo.owner": { type: "User", key: { id: "id" } } } };
    const { problems } = await described("maps", { federation });
    expect(problems).toEqual([expect.stringMatching(/^warning: graphql.expose leaves out "Cargo"/)]);
  });
});
