import { afterAll, describe, expect, it, onTestFinished } from "vitest";
import { loadModel } from "../../src/dataspace/load/load.js";
import { findFunction } from "../../src/dataspace/look-up/find-function.js";
import { profileOf } from "../../src/execute/cache/profile.js";
import { FilterXQuery, openDataspace, type Caller } from "../../src/index.js";
import { checkModule } from "../../src/xquery/check/check-module.js";
import { validateElement } from "../../src/xsd/validate.js";
import { writeDataspace } from "../support/dataspace.js";
import { ARTIST, CURATOR, LOAN, MUSEUM, PAINTING, REPORTS, SETTINGS, VISITOR } from "./museum.js";

const SERVICES = "Application DataService DataServiceRef Folder Function Relationship Schema SchemaRef".split(
  " ",
);
const PROLOG = `import schema namespace m = "urn:metadata.ld.bea.com";
  ${SERVICES.map((name) => `declare namespace ${name} = "ld:_catalogservices/${name}";`).join("")}`;
const FILES = {
  ...MUSEUM,
  "Guide.ds": `${PROLOG} declare namespace g = "ld:Guide";
    (:~ Rings \u0007 once. :)
    declare function g:names() as xs:string* { DataService:getDataServices()/name };`,
};
const GUIDE = "ld:Guide.ds";
const CONFIG = { ...SETTINGS, cache: { functions: { [GUIDE]: { names: { ttlMs: 60_000 } } } } };
const directory = writeDataspace(FILES);

const painting = `DataService:getDataServiceById("${PAINTING}")`;
const paintingRef = `DataService:getDataServiceRef(${painting})`;
const painter = `Function:getFunctionById("${PAINTING}#getPainter/1")`;
const schemaRef = (path: string) => `<m:SchemaRef><id>ld:${path}.xsd</id></m:SchemaRef>`;

describe.each([true, false])("with pushdown %s", async (pushdown) => {
  const dataspace = await openDataspace(directory, { pushdown, config: CONFIG });
  afterAll(() => dataspace.close());
  const ask = async (query: string, caller?: Caller) =>
    (await dataspace.xquery(PROLOG + query, { caller })).toValues();

  it.each([
    [
      "Application:getApplication()/(name, folders)",
      ["museum", "ld:", "ld:art", "ld:art/people", "ld:vault"],
    ],
    ['Folder:getFolder("ld:art", false())/id', ["ld:art"]],
    ['Folder:getFolder("/art/", true())/id', ["ld:art", "ld:art/people"]],
    ['Folder:getFolder("ld:ar", true())', []],
    ['count(Folder:getFolder("", true()))', [4]],
    ["Folder:getDataServiceRefs(Folder:getFolder()[1])/id", [GUIDE, REPORTS]],
    ['DataServiceRef:getDataServiceRefsByFolder("ld:art", true())/id', [PAINTING, ARTIST]],
    [`DataServiceRef:getDependencies(${paintingRef})/id`, [ARTIST, LOAN]],
    [`DataServiceRef:getDependents(${paintingRef})/id`, [ARTIST]],
    [
      `DataService:getDataService(${paintingRef})/(@kind, author, description)`,
      ["logical", "Hangs <b>here</b> & there.", "Zoë"],
    ],
    [`${painting}/properties[name eq "tier"]/value`, ["gold"]],
    [`DataService:getFunctions(${painting})[parameters]/name`, ["byNo", "getPainter", "getLoans"]],
    [`DataService:getRelationships(${painting})/name`, ["Painter", "Loans"]],
    [`count(DataService:getSchemaRefs(${painting}))`, [3]],
    [`Function:getDataService(${painter})/id`, [PAINTING]],
    [
      `for $f in Relationship:getFunctions(Function:getRelationship(${painter})) return $f/name`,
      ["getPainter", "getWorks"],
    ],
    [
      `for $s in Relationship:getDataServices(Relationship:getRelationships()[3]) return $s/id`,
      [ARTIST, PAINTING],
    ],
    [`Schema:getSchema(${schemaRef("vault/Loan")})/elements/fields/path`, ["LENDER"]],
    ["Schema:getSchemaRef(Schema:getSchemas()[3])/id", ["ld:common.xsd"]],
    [`SchemaRef:getDependencies(${schemaRef("art/schemas/Painting")})/id`, ["ld:common.xsd"]],
    [`SchemaRef:getDependents(${schemaRef("common")})/id`, ["ld:art/schemas/Painting.xsd"]],
    ['Function:getFunctions()[name eq "names"]/description', ["Rings \uFFFD once."]],
  ])("answers %s", async (query, expected) => {
    expect(await ask(query)).toEqual(expected);
  });

  it("takes ids, objects, earlier results and filters in a call", async () => {
    const service = await dataspace.call("ld:_catalogservices/DataService.ds", "getDataService", [
      { id: ARTIST },
    ]);
    expect(service.toXml()).toMatch(/^<m:DataService xmlns:m="urn:metadata.ld.bea.com" kind="logical"><id>/);
    const filter = new FilterXQuery();
    filter.addFilter("Function", "Function/kind", "=", "navigate");
    const functions = await dataspace.call("ld:_catalogservices/DataService", "getFunctions", [service], {
      filter,
    });
    expect(functions.toValues()).toMatchObject([{ name: "getWorks", isPrimary: false }]);
  });

  it("finds nothing hidden, whatever the argument claims", async () => {
    const query = `DataService:getDataService(<m:DataServiceRef><id>${LOAN}</id></m:DataServiceRef>)/name,
      Function:getFunctionById("${PAINTING}#appraise/0")/name,
      Schema:getSchema(${schemaRef("vault/Loan")})/elements/name`;
    expect(await ask(query, CURATOR)).toEqual(["Loan", "appraise", "Loan"]);
    expect(await ask(query, VISITOR)).toEqual([]);
  });

  it("gives later requests the same records, whatever a query has built from them", async () => {
    const records = async () => (await dataspace.xquery(`${PROLOG} DataService:getDataServices()`)).toXml();
    const before = await records();
    const query = `<held>{ DataService:getDataServices() }</held>/*[1]/name,
      fn-bea:current-value(fn-bea:replace-value(fn-bea:changed-element(${painting}), "name", "Other"))/name`;
    expect(await ask(query)).toEqual(["Guide", "Other"]);
    expect(await records()).toBe(before);
    expect(await ask("count(DataService:getDataServices()/..)")).toEqual([0]);
  });

  it("keeps one caller's view out of another's cache entry", async () => {
    const names = async (caller: Caller) => (await dataspace.call(GUIDE, "names", [], { caller })).toValues();
    for (let round = 0; round < 2; round++) {
      expect(await names(CURATOR)).toEqual(["Guide", "Reports", "Painting", "Artist", "Loan"]);
      expect(await names(VISITOR)).toEqual(["Guide", "Reports", "Painting", "Artist"]);
    }
    expect(dataspace.engine.cache.counts).toMatchObject({ hits: 2, misses: 2 });
  });
});

it("passes the static checks, and gives records that its schema accepts", async () => {
  const dataspace = await openDataspace(directory, { config: CONFIG });
  onTestFinished(() => dataspace.close());
  const { catalogServices, library, services, diagnostics } = dataspace.engine.model;
  expect([services.length, diagnostics]).toEqual([6, []]);
  expect(catalogServices.map(({ name }) => name).sort()).toEqual(SERVICES);
  for (const { id, module, functions } of catalogServices) {
    checkModule(module, library, ({ message }) => expect.fail(message));
    const { name, returns } = functions[0]!;
    const { items } = await dataspace.call(id, name.local);
    expect(items).not.toHaveLength(0);
    for (const item of items) validateElement(item as never, (returns.item as { element: never }).element);
  }
});

it("retires cache entries when any service changes or moves", async () => {
  const { "Reports.ds": reports, ...others } = FILES as Record<string, string>;
  const versions = [
    FILES,
    FILES,
    { ...FILES, "Reports.ds": `${reports} ` },
    { ...others, "Reports2.ds": reports! },
  ];
  const fingerprints = [];
  for (const files of versions) {
    const model = await loadModel(writeDataspace(files), { config: CONFIG });
    fingerprints.push(profileOf(model, findFunction(model, { uri: GUIDE, local: "names" }, 0)).fingerprint);
  }
  expect(fingerprints[0]).toBe(fingerprints[1]);
  expect(new Set(fingerprints).size).toBe(3);
});

it("gives way to a dataspace's own catalog services", async () => {
  const own = `declare namespace a = "ld:_catalogservices/Application"; declare function a:getApplication() { "mine" };`;
  for (const path of ["_catalogservices/Application.ds", "old/Application.ds"]) {
    const dataspace = await openDataspace(writeDataspace({ [path]: own }));
    expect((await dataspace.call("ld:_catalogservices/Application", "getApplication")).toValues()).toEqual([
      "mine",
    ]);
    await dataspace.close();
  }
});

it("names its schema to an import that misses it", async () => {
  const text = 'import schema "urn:metadata.ld.bea.com" at "ld:_catalogservices/schemas/DataService.xsd";';
  const { diagnostics } = await loadModel(writeDataspace({ "Old.ds": text }));
  expect(diagnostics).toMatchObject([
    {
      file: "Old.ds",
      message: expect.stringContaining('Did you mean "ld:_catalogservices/schemas/catalog.xsd"?'),
    },
  ]);
});
