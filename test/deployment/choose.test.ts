import { expect, test } from "vitest";
import { loadModel } from "../../src/dataspace/load/load.js";
import { bearer, SECRET } from "../access/identity-support.js";
import { writeDataspace } from "../support/dataspace.js";
import { BY_HEADER, regionFiles, serveRegions } from "./regions.js";

/** No variable is set, so the error of a read names the database that was chosen, and nothing connects. */
const URLS = { north: "${NO_NORTH}", south: "${NO_SOUTH}", 7: "${NO_SEVEN}" };
const choosing = (by: object, rest: object = { default: "north" }) => ({
  sources: { db: { choose: { by, urls: URLS, ...rest } } },
});
const BILLS = "{ bill { id } }";

function outcome({ errors: [error] }: { errors: [{ message: string; extensions: { code: string } }] }) {
  return /"db\/(\w+)" needs the variable/.exec(error.message)?.[1] ?? error.extensions.code;
}

test("a header that is not exactly one choice is refused, and is never the default", async () => {
  const { graphql } = await serveRegions(choosing(BY_HEADER));
  expect(outcome(await graphql(BILLS))).toBe("north");
  expect(outcome(await graphql(BILLS, { "x-region": "south" }))).toBe("south");
  for (const value of ["", "west", "South", "__proto__", "constructor", ["south", "south"], ["", "north"]]) {
    const answer = await graphql(BILLS, { "x-region": value });
    expect(outcome(answer), String(value)).toBe("FORBIDDEN");
    expect(JSON.stringify(answer)).not.toMatch(/north|south/i);
  }
});

test("without a choice or a default, only requests that use the source fail", async () => {
  const { graphql, xquery } = await serveRegions(choosing(BY_HEADER, {}));
  expect((await graphql(BILLS)).errors).toMatchObject([
    { message: expect.stringContaining("Send the header X-Region."), extensions: { code: "BAD_USER_INPUT" } },
  ]);
  expect(await xquery("b:hello()")).toBe("hello");
  await expect(xquery("b:add(xs:int(2))")).rejects.toMatchObject({ code: "BAD_USER_INPUT" });
  await expect(xquery("b:hello()", { dbs: "north" })).rejects.toThrow('Did you mean "db"?');
});

test("a claim chooses, and roles guard a choice even when it is the default", async () => {
  const { graphql, postJson, dataspace } = await serveRegions({
    ...choosing({ claim: "org.region" }, { default: "south", roles: { south: ["southern"] } }),
    auth: { jwt: { secret: SECRET } },
    access: [{ service: "ld:db/bill.ds", roles: ["anonymous"] }],
  });
  const as = async (region: unknown, roles: string[] = []) =>
    graphql(BILLS, await bearer({ org: { region }, roles }));
  expect(outcome(await as("north"))).toBe("north");
  expect(outcome(await as(7))).toBe("7");
  expect(outcome(await as(undefined, ["southern"]))).toBe("south");
  expect(outcome(await as(undefined))).toBe("FORBIDDEN");
  expect(await as("south")).toEqual(await as("west"));
  for (const region of [null, "", ["north"], {}, true])
    expect(outcome(await as(region, ["southern"])), JSON.stringify(region)).toBe("FORBIDDEN");
  expect(outcome(await graphql(BILLS))).toBe("UNAUTHENTICATED");

  const call = { service: "ld:db/bill", function: "place", choices: { db: "7" } };
  expect(outcome(await postJson("/console/api/run", call, await bearer({ org: { region: "north" } })))).toBe(
    "FORBIDDEN",
  );
  const caller = { id: "bo", isAnonymous: false, roles: [], groups: [], claims: {} };
  const stated = dataspace.call("ld:db/bill", "place", [], { caller, choices: { db: "south" } });
  await expect(stated).rejects.toMatchObject({ code: "FORBIDDEN" });
});

test("a SOAP header chooses, and counts as understood", async () => {
  const { soap } = await serveRegions(choosing({ soapHeader: "{urn:c}Context/Region" }));
  const context = (content: string) =>
    `<c:Context xmlns:c="urn:c" e:mustUnderstand="1">${content}</c:Context>`;
  const south = "<Region> south </Region>";
  expect((await soap("place", context(south))).body).toContain("db/south");
  expect((await soap("place")).body).toContain("db/north");
  for (const header of [
    context(south + south),
    context(south).repeat(2),
    context("<Region/>"),
    context(`<Region>${south}</Region>`),
  ])
    expect((await soap("place", header)).status, header).toBe(403);
});

test("a module chooses, and one that fails or hangs chooses nothing", async () => {
  const { graphql } = await serveRegions(
    choosing({ module: "choose.mjs" }, { default: "north", timeoutMs: 1000 }),
    {
      "choose.mjs": `export default async ({ source, headers: { wish } }) => {
      if (wish === "throw") throw new Error("no");
      if (wish === "refuse") throw Object.assign(new Error("Not today."), { code: "CONFLICT" });
      if (wish === "hang") await new Promise(() => {});
      return wish === "null" ? null : source === "db" && wish;
    };`,
    },
  );
  const wishes = ["south", "west", "null", "throw", "refuse", "hang"];
  expect(outcome(await graphql(BILLS))).toBe("north");
  expect(await Promise.all(wishes.map(async (wish) => outcome(await graphql(BILLS, { wish }))))).toEqual([
    "south",
    "FORBIDDEN",
    "FORBIDDEN",
    "INTERNAL_SERVER_ERROR",
    "CONFLICT",
    "TIMEOUT",
  ]);
});

test("the header passes a preflight, and no answer may be cached", async () => {
  const origin = "https://app.example.com";
  const { send } = await serveRegions({ ...choosing(BY_HEADER), cors: { origins: [origin] } });
  const asking = {
    origin,
    "access-control-request-method": "GET",
    "access-control-request-headers": "x-region",
  };
  expect((await send("OPTIONS", "/graphql", asking)).headers["access-control-allow-headers"]).toBe(
    "x-region",
  );
  expect((await send("GET", "/graphql?query={__typename}", { origin })).headers).toMatchObject({
    "cache-control": "private, no-store",
    vary: expect.stringContaining("X-Region"),
  });
});

test("choices of different kinds of database are refused before anything connects", async () => {
  const urls = { north: "postgres://localhost/north", south: "mysql://localhost/south" };
  const { dataspace, xquery } = await serveRegions(choosing(BY_HEADER, { urls }));
  await expect(dataspace.engine.connect()).rejects.toThrow("must be of one kind of database");
  await expect(xquery("b:place()", { db: "north" })).rejects.toThrow("must be of one kind of database");
});

test.each([
  [{ choose: { by: {}, urls: URLS } }, "needs exactly one of"],
  [{ choose: { by: { header: "a", claim: "b" }, urls: URLS } }, "needs exactly one of"],
  [{ choose: { by: BY_HEADER } }, "needs at least one choice"],
  [{ choose: { by: BY_HEADER, urls: { "a, b": "x" } } }, "no comma"],
  [{ choose: { by: BY_HEADER, urls: URLS, default: "west" } }, "must name a choice"],
  [{ choose: { by: BY_HEADER, urls: URLS, roles: { suoth: ["a"] } } }, "must name a choice"],
  [{ choose: { by: { module: "gone.ts" }, urls: URLS } }, "There is no file gone.ts"],
  [{ choose: { by: BY_HEADER, urls: URLS }, url: "x" }, "cannot be given with `url`"],
  [{ choose: { by: BY_HEADER, urls: URLS }, replicas: ["x"] }, "cannot be given with `choose`"],
])("the settings %j are refused", async (db, message) => {
  const { diagnostics } = await loadModel(
    writeDataspace({ "dataspace.yaml": JSON.stringify({ sources: { db } }) }),
  );
  expect(diagnostics).toMatchObject([{ code: "BAD_CONFIG", message: expect.stringContaining(message) }]);
});

test("check warns once of a source whose Java class chose, until it has `choose`", async () => {
  const warnings = async (config: object) => {
    const files = Object.entries(regionFiles(config)).map(([path, text]) => [
      path,
      String(text).replace(
        /<relationalDB name="\w+"/,
        '<relationalDB name="db" sourceBindingProviderClassName="a.ByRegion"',
      ),
    ]);
    const { diagnostics } = await loadModel(writeDataspace(Object.fromEntries(files)));
    return diagnostics.filter(({ code }) => code === "UNCHOSEN_SOURCE");
  };
  expect(await warnings({ sources: { db: { url: "${URL}" } } })).toMatchObject([
    { severity: "warning", message: expect.stringContaining("a.ByRegion") },
  ]);
  expect(await warnings(choosing(BY_HEADER))).toEqual([]);
});
