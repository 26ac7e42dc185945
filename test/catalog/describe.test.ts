import { describe, expect, it, onTestFinished } from "vitest";
import { openDataspace, type Caller, type Catalog } from "../../src/index.js";
import { writeDataspace, type Files } from "../support/dataspace.js";
import { physicalServices } from "../support/physical-services.js";
import {
  ARTIST,
  CURATOR,
  declare,
  leaf,
  library,
  LOAN,
  MUSEUM,
  PAINTING,
  record,
  REPORTS,
  SETTINGS,
  VISITOR,
  xsd,
} from "./museum.js";

async function catalogOf(
  caller?: Caller,
  { files = MUSEUM as Files, config = SETTINGS as object, internals = false } = {},
) {
  const dataspace = await openDataspace(writeDataspace(files), { config });
  onTestFinished(() => dataspace.close());
  const { catalogs, access } = dataspace.engine;
  return internals ? catalogs.of(access.of(caller), { internals }) : dataspace.catalog({ caller });
}

const serviceOf = ({ services }: Catalog, id: string) => services.find((service) => service.id === id)!;
const namesIn = (catalog: Catalog, id: string) => serviceOf(catalog, id).functions.map(({ name }) => name);
const pathsIn = (catalog: Catalog, id: string) => serviceOf(catalog, id).type!.fields.map(({ path }) => path);

describe("a caller against whom no rule holds", () => {
  it("gets plain data, in which the folders lead to every service", async () => {
    const catalog = await catalogOf(CURATOR);
    expect(JSON.parse(JSON.stringify(catalog))).toStrictEqual(catalog);
    expect(catalog.folders).toEqual([
      { id: "ld:", name: "museum", parent: null, folders: ["ld:art", "ld:vault"], services: [REPORTS] },
      { id: "ld:art", name: "art", parent: "ld:", folders: ["ld:art/people"], services: [PAINTING] },
      { id: "ld:art/people", name: "people", parent: "ld:art", folders: [], services: [ARTIST] },
      { id: "ld:vault", name: "vault", parent: "ld:", folders: [], services: [LOAN] },
    ]);
  });

  it("reads what the pragmas say", async () => {
    const painting = serviceOf(await catalogOf(), PAINTING);
    expect(painting).toMatchObject({
      kind: "logical",
      key: ["NO"],
      description: "Hangs <b>here</b> & there.",
      author: "Zoë",
      version: "2",
      comment: "Counted in May.",
      creationDate: "2007-03-01T09:00:00",
      properties: [
        { name: "owner", value: "Collections" },
        { name: "tier", value: "gold" },
      ],
      text: null,
    });
    expect(painting.functions[1]).toMatchObject({
      id: `${PAINTING}#byNo/2`,
      kind: "read",
      description: "One painting.",
      properties: [{ name: "since", value: "2006" }],
      parameters: [
        { name: "no", type: { text: "xs:int" } },
        { name: "tags", type: { text: "xs:string*" } },
      ],
      returns: { text: "element(Painting)?", schema: "ld:art/schemas/Painting.xsd" },
    });
  });

  it("sees no private or protected function, and no service that has only those", async () => {
    const catalog = await catalogOf();
    expect(namesIn(catalog, PAINTING)).toEqual(["all", "byNo", "appraise", "getPainter", "getLoans"]);
    expect(JSON.stringify(catalog)).not.toMatch(/Store|shelf|numbers/);
  });

  it("sees relationships and dependencies both ways", async () => {
    const catalog = await catalogOf();
    expect(
      catalog.relationships.map(({ name, from, to, cardinality, opposite }) => [
        name,
        from,
        to,
        cardinality,
        opposite,
      ]),
    ).toEqual([
      ["Painter", PAINTING, ARTIST, "one", `${ARTIST}#getWorks/1`],
      ["Loans", PAINTING, LOAN, "zeroOrMore", null],
      ["Works", ARTIST, PAINTING, "zeroOrMore", `${PAINTING}#getPainter/1`],
    ]);
    expect(serviceOf(catalog, PAINTING)).toMatchObject({
      dependencies: [ARTIST, LOAN],
      dependents: [ARTIST],
    });
    expect(serviceOf(catalog, LOAN)).toMatchObject({ dependencies: [], dependents: [REPORTS, PAINTING] });
    expect(catalog.schemas).toMatchObject([
      { id: "ld:art/schemas/Artist.xsd", services: [PAINTING, ARTIST] },
      { id: "ld:art/schemas/Painting.xsd", namespace: "ld:art/Painting", dependencies: ["ld:common.xsd"] },
      { id: "ld:common.xsd", elements: [], dependents: ["ld:art/schemas/Painting.xsd"] },
      { id: "ld:vault/Loan.xsd", elements: [{ name: "Loan" }] },
    ]);
  });

  it("sees fields at every depth, until a type holds itself", async () => {
    const catalog = await catalogOf();
    expect(serviceOf(catalog, PAINTING).type!.fields.slice(0, 7)).toMatchObject([
      { path: "NO", type: "xs:int", optional: false },
      { path: "MEDIUM", type: "xs:token", values: ["oil", "ink"], optional: true },
      { path: "INSURED_FOR" },
      { path: "SHOWN", type: null, many: false },
      { path: "SHOWN/TOWN" },
      { path: "SHOWN/STREET" },
      { path: "SHOWN/@floor", name: "floor", kind: "attribute" },
    ]);
    expect(serviceOf(catalog, ARTIST).type!.fields).toMatchObject([
      { path: "NAME", isTruncated: false },
      { path: "Artist", isTruncated: true },
    ]);
  });

  it("does not spell out the billion paths of types that share types", async () => {
    const types = Array.from({ length: 30 }, (_, depth) => {
      const inner = depth < 29 ? `own:T${depth + 1}` : "xs:string";
      return `<xs:complexType name="T${depth}"><xs:sequence>${leaf("L", inner)}${leaf("R", inner)}</xs:sequence></xs:complexType>`;
    });
    const files = {
      "Tree.xsd": xsd("ld:Tree", types.join("") + record("Tree", leaf("TOP", "own:T0") + leaf("LAST"))),
      "Tree.ds": `import schema namespace t = "ld:Tree" at "Tree.xsd"; declare function t:of($tree as element(t:Tree)) { 1 };`,
    };
    const { fields } = (await catalogOf(undefined, { files, config: {} })).schemas[0]!.elements[0]!;
    expect(fields.length).toBeLessThan(2100);
    expect(fields.slice(-2)).toMatchObject([{ path: "TOP/R", isTruncated: true }, { path: "LAST" }]);
  });
});

describe("access rules", () => {
  it("leave no trace of a service, function or element that they hide", async () => {
    const catalog = await catalogOf(VISITOR);
    expect(JSON.stringify(catalog)).not.toMatch(/Loan|vault|LENDER|appraise|INSURED_FOR|STORED\/STREET/);
    expect(namesIn(catalog, PAINTING)).toEqual(["all", "byNo", "getPainter"]);
    expect(pathsIn(catalog, PAINTING)).toEqual(expect.arrayContaining(["SHOWN/STREET", "STORED/TOWN"]));
    expect(catalog.relationships.map(({ name }) => name)).toEqual(["Painter", "Works"]);
  });

  it("hide a function that takes its records from a hidden one, and keep one that can do without", async () => {
    expect(namesIn(await catalogOf(VISITOR), REPORTS)).toEqual(["total"]);
  });

  it("hide a hidden key, and the create procedure that would return it", async () => {
    const files = physicalServices([
      { source: "db", name: "CARD", columns: { PIN: "int", HOLDER: "string" }, key: ["PIN"] },
    ]);
    files["db/CARD.ds"] += declare('kind="create"', "procedure t:create($card as element(t:CARD)) external");
    const config = { access: [{ service: "ld:db/CARD.ds", element: "PIN", roles: ["curator"] }] };
    const [open, hidden] = [
      await catalogOf(CURATOR, { files, config }),
      await catalogOf(VISITOR, { files, config }),
    ];
    expect(open.services).toMatchObject([{ kind: "relationalDB", source: "db", key: ["PIN"] }]);
    expect(namesIn(open, "ld:db/CARD.ds")).toEqual(["CARD", "create"]);
    expect(namesIn(hidden, "ld:db/CARD.ds")).toEqual(["CARD"]);
    expect(JSON.stringify(hidden)).not.toContain("PIN");
  });
});

describe("the developer's view", () => {
  it("has every function, and the text of services", async () => {
    const catalog = await catalogOf(CURATOR, { internals: true });
    expect(serviceOf(catalog, "ld:Store.ds").functions).toMatchObject([{ visibility: "protected" }]);
    expect(serviceOf(catalog, PAINTING)).toMatchObject({
      text: MUSEUM["art/Painting.ds"],
      dependencies: ["ld:Store.ds", ARTIST, LOAN],
    });
  });

  it("has no text that stands on something hidden", async () => {
    const { services } = await catalogOf(VISITOR, { internals: true });
    expect(services.filter(({ text }) => text).map(({ id }) => id)).toEqual(["ld:Store.ds"]);
  });

  it("has no address", async () => {
    const files = {
      "Rates.ds": library(
        '<webService name="bank" wsdl="http://me:hush@127.0.0.1:1/rates?wsdl"/>',
        `declare namespace r = "ld:Rates"; ${declare('kind="read"', "function r:rate() external")}`,
      ),
    };
    const config = { webServices: { bank: { url: "http://127.0.0.1:1/hush" } }, properties: { key: "hush" } };
    const catalog = await catalogOf(undefined, { files, config, internals: true });
    expect(catalog.services).toMatchObject([
      { kind: "webService", source: "bank", text: expect.stringContaining("r:rate()") },
    ]);
    expect(JSON.stringify(catalog)).not.toMatch(/hush|127\.0/);
  });
});
