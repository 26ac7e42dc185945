import { once } from "node:events";
import { connect } from "node:tls";
import { describe, expect, it, onTestFinished } from "vitest";
import { createGateway, openDataspace } from "../../src/index.js";
import { desk, open, USERS } from "../access/identity-support.js";
import type { Files } from "../support/dataspace.js";
import { change, jsonLines, post, WAIT } from "./operations-shop.js";
import { certificate, head, hungDatabase, rawClient } from "./raw-client.js";

const auth = { users: { ...USERS, bo: USERS.ada } };
const as = (user: string) => ({ authorization: `Basic ${btoa(`${user}:pw`)}` });

/** Resolves once the server has the request, whose body never comes. */
async function holdPlace(url: string, ...headers: string[]) {
  const text = head("/graphql", "application/json", "Content-Length: 9", "Expect: 100-continue", ...headers);
  const { socket } = rawClient(url, text);
  await once(socket, "data");
  return socket;
}

async function serve(config: object, files: Files = {}) {
  const directory = desk(config, files);
  let dataspace = await openDataspace(directory);
  let log = "";
  const gateway = await createGateway(dataspace, { log: { write: (line) => (log += line) } });
  onTestFinished(() => gateway.close().then(() => dataspace.close()));
  return {
    url: await gateway.listen({ port: 0 }),
    errors: () => jsonLines(log).filter(({ level }) => level === "error"),
    reload(next: object, changed: Files = {}) {
      change(directory, { "dataspace.yaml": JSON.stringify({ name: "desk", ...next }), ...changed });
      return gateway.reload(async () => (dataspace = await openDataspace(directory)));
    },
  };
}

describe("maxInFlightPerCaller", () => {
  const limits = { maxInFlightPerCaller: 1 };

  it("counts a user's requests on every route, and not those of others", async () => {
    const { url, graphql, soap, send } = await open({ auth, limits });
    await graphql("{ greeting }", as("ada"));
    const held = await holdPlace(url, `Authorization: ${as("ada").authorization}`);
    const token = (user: string) =>
      `<Security xmlns="http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd"><UsernameToken><Username>${user}</Username><Password>pw</Password></UsernameToken></Security>`;
    const askAs = async (user: string) => [
      await graphql("{ greeting }", as(user)),
      await soap("greeting", as(user)),
      await soap("greeting", {}, token(user)),
      await send("GET", "/desk/M.ws?WSDL", as(user)),
    ];
    for (const refusal of await askAs("ada")) {
      expect(refusal).toMatchObject({ status: 429, headers: { "retry-after": "1" } });
      expect(refusal.body).toContain("limits.maxInFlightPerCaller");
    }
    expect((await askAs("bo")).map(({ status }) => status)).toEqual([200, 200, 200, 200]);
    expect((await send("GET", "/metrics", as("ada"))).status).toBe(200);
    held.destroy();
    await expect.poll(async () => (await graphql("{ greeting }", as("ada"))).status, WAIT).toBe(200);
  });

  it("knows an anonymous caller by address, through a reload", async () => {
    const { url, reload } = await serve({ limits });
    await holdPlace(url);
    await reload({ limits: { ...limits, maxInFlight: 5 } });
    expect((await post(url, "{ greeting }", { "x-forwarded-for": "192.0.2.1" })).status).toBe(429);
  });
});

describe("a database that does not answer", () => {
  it("does not hold up a reload that revokes a user, and is reported", async () => {
    const database = await hungDatabase();
    const { url, reload, errors } = await serve({ auth });
    expect((await post(url, "{ greeting }", as("bo"))).status).toBe(200);
    await reload({ auth: { users: USERS }, sources: { db: { url: database.url } } });
    expect((await post(url, "{ greeting }", as("bo"))).status).toBe(401);
    database.close();
    await expect
      .poll(errors, WAIT)
      .toMatchObject([{ code: "SOURCE_UNAVAILABLE", reason: expect.stringContaining('"db"') }]);
  });

  it("shows in /readyz without failing it, if it is not required", async () => {
    const database = await hungDatabase();
    const { url } = await serve({ sources: { reports: { url: database.url, required: false } } });
    const response = await fetch(`${url}/readyz`);
    expect([response.status, await response.json()]).toEqual([
      200,
      { status: "ok", optional: { reports: "down" } },
    ]);
    database.close();
  });
});

it("reads the certificate again on a reload, and keeps the last good one", async () => {
  const past = { notBeforeDate: new Date("2001-01-01"), notAfterDate: new Date("2002-01-01") };
  const [first, second] = [await certificate("first"), await certificate("second")];
  const config = { tls: { cert: "cert.pem", key: "key.pem" } };
  const { url, reload, errors } = await serve(config, first);
  async function servedName() {
    const ca = [first["cert.pem"], second["cert.pem"]];
    const socket = connect({ host: "127.0.0.1", port: Number(new URL(url).port), ca });
    await once(socket, "secureConnect");
    const name = socket.getPeerCertificate().subject.CN;
    socket.destroy();
    return name;
  }
  await reload(config, second);
  expect(await servedName()).toBe("second");
  for (const bad of [{ "cert.pem": first["cert.pem"] }, { "cert.pem": "" }, await certificate("old", past)]) {
    await reload(config, bad);
    expect(await servedName()).toBe("second");
  }
  expect(errors().map(({ reason }) => /PEM|expired/.exec(reason)?.[0])).toEqual(["PEM", "PEM", "expired"]);
  await expect(reload({}, first)).rejects.toThrow("needs a restart");
  expect(await servedName()).toBe("first");
});
