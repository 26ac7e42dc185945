import { getNamedType, isObjectType, type GraphQLType } from "graphql";
import { afterAll, describe, expect, it, onTestFinished } from "vitest";
import { SECRET } from "../access/identity-support.js";
import { secured } from "../access/rules-support.js";
import { BANK, DIE_KEY, MINT, start } from "../federation/dataspaces.js";
import { codesOf, composeBothWays } from "../federation/subgraphs.js";
import { writeDataspace } from "../support/dataspace.js";
import { ARTIST, CURATOR, LOAN, MUSEUM, PAINTING, SETTINGS, VISITOR } from "./museum.js";

const directory = writeDataspace({
  ...MUSEUM,
  "Guide.ds": `import schema namespace m = "urn:metadata.ld.bea.com" at "ld:_catalogservices/schemas/catalog.xsd";
    declare namespace c = "ld:_catalogservices/DataService"; declare namespace g = "ld:Guide";
    declare function g:catalog() as element(m:DataService)* { c:getDataServices() };`,
});
const CONFIG = {
  ...SETTINGS,
  access: [...SETTINGS.access, { service: "ld:Guide.ds", roles: ["anonymous"] }],
};

/** Every field that takes no argument, at every depth. */
function everything(type: GraphQLType): string {
  const named = getNamedType(type);
  if (!isObjectType(named)) return "";
  const fields = Object.values(named.getFields()).filter(({ args }) => args.length === 0);
  return `{ ${fields.map((field) => `${field.name} ${everything(field.type)}`).join(" ")} }`;
}

describe("_catalog", async () => {
  const gateway = await secured(directory, CONFIG);
  afterAll(() => gateway.close());

  it.each([CURATOR, VISITOR])("gives all of the caller's catalog, with the roles $roles", async (caller) => {
    const client = await gateway.as({ roles: caller.roles });
    const { services, ...rest } = gateway.dataspace.catalog({ caller });
    expect(await client.field(`_catalog ${everything(gateway.schema.getType("_Catalog")!)}`)).toEqual({
      ...rest,
      services: services.map((service) => ({ ...service, text: undefined })),
    });
  });

  it("looks up one service or schema, and has null for a hidden one", async () => {
    const query = `_catalog { a: service(id: "${PAINTING}") { author } b: service(id: "${LOAN}") { name }
      schema(id: "ld:common.xsd") { namespace } }`;
    const shown = { a: { author: "Zoë" }, schema: { namespace: "urn:common" } };
    expect(await (await gateway.as({ roles: ["curator"] })).field(query)).toEqual({
      ...shown,
      b: { name: "Loan" },
    });
    expect(await (await gateway.as({})).field(query)).toEqual({ ...shown, b: null });
  });

  it("leaves the name catalog to a service, which can publish the catalog's records", async () => {
    const query = 'catalog(where: { folder: { eq: "ld:art" } }) { id kind properties { name } }';
    expect(await (await gateway.as({})).field(query)).toEqual([
      { id: PAINTING, kind: "logical", properties: [{ name: "owner" }, { name: "tier" }] },
    ]);
  });

  it("is read through /xquery under the caller's rules", async () => {
    const query = 'declare namespace c = "ld:_catalogservices/Folder"; data(c:getFolder()/name)';
    expect(await (await gateway.as({})).xquery(query)).toBe("museum art people");
  });

  it("takes no more aliases than introspection", async () => {
    const copies = Array.from({ length: 21 }, (_, index) => `c${index}: services { id }`).join(" ");
    expect(await (await gateway.as({})).field(`_catalog { ${copies} }`)).toBe("LIMIT_EXCEEDED");
  });

  it("is closed to anonymous callers, also through a service that is open to them", async () => {
    const stranger = await gateway.as();
    expect(await stranger.field("artists { name }")).toEqual([{ name: "Ada" }]);
    expect(await stranger.field("_catalog { name }")).toBe("UNAUTHENTICATED");
    expect(await stranger.field("catalog { id }")).toBe("UNAUTHENTICATED");
  });
});

it("shows anonymous callers what is open to them, under publicMetadata", async () => {
  const gateway = await secured(directory, {
    ...CONFIG,
    auth: { jwt: { secret: SECRET }, publicMetadata: true },
  });
  onTestFinished(() => gateway.close());
  expect(
    await (await gateway.as()).field("_catalog { services { id functions { name } } relationships { id } }"),
  ).toEqual({
    services: [
      { id: "ld:Guide.ds", functions: [{ name: "catalog" }] },
      { id: ARTIST, functions: [{ name: "artists" }] },
    ],
    relationships: [],
  });
});

it("refuses a pin on its name", async () => {
  const services = { [ARTIST]: { fieldNames: { artists: "_catalog" } } };
  await expect(start(directory, { services })).rejects.toThrow('pins the GraphQL name "_catalog"');
});

it("is each gateway's own when two are composed", async () => {
  const bank = await start(BANK);
  const mint = await start(MINT, { services: DIE_KEY, subgraphs: { bank: { url: bank.url } } });
  const { apollo, guild } = composeBothWays({
    mint: { sdl: await mint.sdl() },
    bank: { sdl: await bank.sdl() },
  });
  expect(apollo + guild).not.toMatch(/_catalog/i);

  expect(await bank.ask("{ _catalog { name } }")).toEqual({ data: { _catalog: { name: "bank" } } });
  expect(await mint.ask("{ _catalog { name } }")).toEqual({ data: { _catalog: { name: "mint" } } });
  const both = await mint.ask('{ vault { city } _catalog { service(id: "ld:DIE.ds") { key } } }');
  expect(codesOf(both)).toEqual([]);
  expect(both.data).toEqual({
    vault: [{ city: "Bath" }, { city: "Hull" }],
    _catalog: { service: { key: ["STAMP/TOWN", "STAMP/NO"] } },
  });
});
