import { expect, onTestFinished, test, vi } from "vitest";
import { mockSubgraph } from "../federation/subgraphs.js";
import { basic, bearer, open, SECRET, USERS } from "./identity-support.js";

const auth = { jwt: { secret: SECRET }, users: USERS };
const ADA = basic("ada:pw");
const GREETING_IS_OPEN = [{ service: "ld:Desk.ds", function: "greeting", roles: ["anonymous"] }];

type Client = Awaited<ReturnType<typeof open>>;
type Way = (client: Client, headers: Record<string, string>) => ReturnType<Client["send"]>;

const DATA: Record<string, Way> = {
  post: (client, headers) => client.graphql("{ greeting }", headers),
  get: (client, headers) => client.send("GET", "/graphql?query={greeting}", headers),
  soap: (client, headers) => client.soap("greeting", headers),
  xquery: (client, headers) => client.xquery("d:greeting()", headers),
};
const METADATA: Record<string, Way> = {
  schema: (client, headers) => client.graphql("{ __schema { queryType { fields { name } } } }", headers),
  type: (client, headers) =>
    client.graphql('{ ...F } fragment F on Query { t: __type(name: "Query") { fields { name } } }', headers),
  sdl: (client, headers) => client.graphql("{ _service { sdl } }", headers),
  wsdl: (client, headers) => client.send("GET", "/desk/M.ws?WSDL", headers),
};

test.each(Object.entries({ ...DATA, ...METADATA }))("%s needs an identity", async (name, way) => {
  const client = await open({ auth }, { dev: true });
  for (const headers of [{}, basic("ada:no"), await bearer({ exp: 1 })]) {
    const refused = await way(client, headers);
    expect(refused).toMatchObject({ status: 401, body: expect.stringContaining("UNAUTHENTICATED") });
    expect(refused.headers["www-authenticate"]).toMatch(/^Basic realm=.*, Bearer realm=/);
  }
  const request = vi.spyOn(client.engine, "request");
  for (const headers of [ADA, await bearer()]) {
    expect(await way(client, headers)).toMatchObject({
      status: 200,
      headers: { "cache-control": "private, no-store" },
      body: expect.stringContaining(name in DATA ? "hello" : "combination"),
    });
  }
  expect(request.mock.calls.map(([options]) => options?.caller?.id)).toEqual(
    name === "wsdl" ? [] : ["ada", "bo"],
  );
});

test("without auth, every request is anonymous rather than trusted", async () => {
  const client = await open({}, { dev: true });
  const request = vi.spyOn(client.engine, "request");
  for (const way of Object.values(DATA)) expect((await way(client, ADA)).status).toBe(200);
  expect(request.mock.calls.map(([options]) => options?.caller?.isAnonymous)).toEqual([
    true,
    true,
    true,
    true,
  ]);
});

test("an anonymous caller is refused before the body is looked at", async () => {
  const { send } = await open({ auth });
  expect((await send("POST", "/graphql", { "content-type": "application/json" }, "{")).status).toBe(401);
  expect((await send("POST", "/desk/M.ws", { "content-type": "text/xml" }, "<")).status).toBe(401);
});

test("a UsernameToken names the caller", async () => {
  const { soap } = await open({ auth, access: [{ service: "ld:Desk.ds", roles: ["clerk"] }] });
  const token = (password: string) =>
    `<Security xmlns="http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd"><UsernameToken><Username>ada</Username><Password>${password}</Password></UsernameToken></Security>`;
  expect(await soap("greeting", {}, token("pw"))).toMatchObject({
    status: 200,
    headers: { "cache-control": "private, no-store" },
  });
  expect((await soap("greeting", {}, token("no"))).status).toBe(401);
  expect((await soap("greeting", await bearer())).status).toBe(403);
});

test("a rule opens data to anonymous callers, and no metadata", async () => {
  const client = await open({ auth, access: GREETING_IS_OPEN });
  for (const way of [DATA.post!, DATA.soap!]) {
    expect((await way(client, {})).body).toContain("hello");
    expect((await way(client, basic("ada:no"))).status).toBe(401);
  }
  expect((await client.graphql("{ combination }")).body).toContain("UNAUTHENTICATED");
  expect((await client.soap("combination")).status).toBe(401);
  for (const way of Object.values(METADATA)) expect((await way(client, {})).status).toBe(401);
  for (const misspelt of [
    (headers = {}) => client.graphql("{ combinatio }", headers),
    (headers = {}) => client.soap("combinatio", headers),
  ]) {
    expect((await misspelt()).body).toContain("combinatio");
    expect((await misspelt()).body).not.toContain("combination");
    expect((await misspelt(ADA)).body).toContain("combination");
  }
});

test("publicMetadata opens the metadata, and no data", async () => {
  const client = await open({ auth: { ...auth, publicMetadata: true } }, { dev: true });
  for (const way of Object.values(METADATA)) expect((await way(client, {})).body).toContain("combination");
  for (const way of Object.values(DATA)) expect((await way(client, {})).status).toBe(401);
});

test("anonymous callers do not reach other subgraphs", async () => {
  const remote = await mockSubgraph('type Query { far: String } type T @key(fields: "id") { id: ID! }', "T", {
    far: "away",
  });
  onTestFinished(remote.close);
  const { graphql } = await open({
    auth,
    access: GREETING_IS_OPEN,
    subgraphs: { remote: { url: remote.url } },
  });
  expect((await graphql("{ greeting far }")).status).toBe(401);
  expect(remote.requests).toEqual([]);
  expect((await graphql("{ greeting }")).body).toContain("hello");
  expect((await graphql("{ far }", ADA)).body).toContain("away");
});

test("GraphiQL opens for anyone, and shows its example only to a known caller", async () => {
  const { send } = await open({ auth }, { files: { "example.graphql": "{ mine: combination }" } });
  const page = (headers = {}) =>
    send("GET", "/graphql?query={greeting}", { accept: "text/html", ...headers });
  const anonymous = await page();
  expect([anonymous.status, anonymous.headers["content-type"]]).toEqual([200, "text/html; charset=utf-8"]);
  expect(anonymous.body.includes("mine: combination")).toBe(false);
  expect((await page(ADA)).body.includes("mine: combination")).toBe(true);
});

test("ad hoc XQuery exists only where it is granted, and only for its role", async () => {
  expect((await (await open({ auth })).xquery("1", ADA)).status).toBe(404);
  const { xquery } = await open({ auth, access: [{ xquery: true, roles: ["clerk"] }] });
  expect((await xquery("1")).status).toBe(401);
  expect((await xquery("1", await bearer())).status).toBe(403);
  expect(await xquery("1", ADA)).toMatchObject({ status: 200, body: "1" });
});

test("nothing that another site can send unasked runs a mutation", async () => {
  const origin = "https://app.example";
  const client = await open({ auth, cors: { origins: [origin] } }, { dev: true });
  const request = vi.spyOn(client.engine, "request");
  const query = "mutation { ring }";
  const headers = { ...ADA, origin };
  for (const type of [
    "text/plain",
    "text/plain; a=application/json",
    "application/json, text/plain",
    "application/x-www-form-urlencoded",
    "multipart/form-data; boundary=b",
    undefined,
  ]) {
    const typed = { ...headers, ...(type && { "content-type": type }) };
    for (const path of ["/graphql", "/desk/M.ws", "/xquery"])
      expect([403, 415]).toContain(
        (await client.send("POST", path, typed, JSON.stringify({ query }))).status,
      );
  }
  expect((await client.send("GET", `/graphql?query=${encodeURIComponent(query)}`, headers)).status).toBe(405);
  expect(request).not.toHaveBeenCalled();
  expect((await client.graphql(query, headers)).body).toContain("rung");
  expect((await client.xquery("1", { ...headers, "content-type": "application/xquery" })).body).toBe("1");
});
