import { generate } from "selfsigned";
import { expect, test } from "vitest";
import { loadModel } from "../../src/dataspace/load/load.js";
import { checkExposure } from "../../src/server/listen.js";
import { run } from "../bin/command.js";
import { desk, open, USERS } from "./identity-support.js";

test("a loopback listener answers only to its own names", async () => {
  const { graphql } = await open({ publicUrl: "https://shop.example/gate", allowedHosts: ["Gateways"] });
  const status = async (host: string) => (await graphql("{ greeting }", { host })).status;
  for (const host of ["localhost:1", "127.0.0.2", "[::1]:4000", "shop.example", "gateways:80"])
    expect(await status(host), host).toBe(200);
  for (const host of [
    "other.example",
    "localhost.other.example",
    "127.0.0.1.other.example:4000",
    "a@localhost",
  ])
    expect(await status(host), host).toBe(403);
});

test("CORS is open to the listed origins only", async () => {
  const preflight = {
    "access-control-request-method": "POST",
    "access-control-request-headers": "authorization",
  };
  const origin = "https://app.example";
  const closed = await open({});
  const listed = await open({ auth: { users: USERS }, cors: { origins: ["https://App.example/"] } });
  expect(await listed.send("OPTIONS", "/graphql", { origin, ...preflight })).toMatchObject({
    status: 204,
    headers: { "access-control-allow-origin": origin, "access-control-allow-headers": "authorization" },
  });
  const { headers } = await listed.graphql("{ greeting }", { origin });
  expect(headers).toMatchObject({ "access-control-allow-origin": origin, vary: "Origin, Authorization" });
  expect(headers).not.toHaveProperty("access-control-allow-credentials");
  for (const [client, from] of [
    [closed, origin],
    [listed, "https://other.example"],
    [listed, "null"],
  ] as const) {
    expect((await client.send("OPTIONS", "/graphql", { origin: from, ...preflight })).status).toBe(403);
    expect((await client.graphql("{ greeting }", { origin: from })).headers).not.toHaveProperty(
      "access-control-allow-origin",
    );
  }
});

test("TLS is served with the configured certificate", async () => {
  const extensions = [{ name: "subjectAltName" as const, altNames: [{ type: 7 as const, ip: "127.0.0.1" }] }];
  const pair = await generate([{ name: "commonName", value: "desk" }], {
    keyType: "ec",
    algorithm: "sha256",
    extensions,
  });
  const files = { "cert.pem": pair.cert, "key.pem": pair.private };
  const { url, graphql, send } = await open(
    { tls: { cert: "cert.pem", key: "key.pem" } },
    { files, ca: pair.cert },
  );
  expect(url).toMatch(/^https:/);
  expect((await graphql("{ greeting }")).body).toContain("hello");
  expect((await send("GET", "/desk/M.ws?WSDL")).body).toContain(`location="${url}/`);
  await expect(open({ tls: { cert: "cert.pem", key: "absent" } }, { files })).rejects.toThrow(
    "tls.key names cannot be read (ENOENT)",
  );
  await expect(open({ tls: { cert: "cert.pem", key: "cert.pem" } }, { files })).rejects.toThrow(
    "must be a PEM certificate and its key",
  );
});

test("other machines are served only on purpose", async () => {
  const [unset, empty, none, users] = await Promise.all(
    [undefined, {}, "none", { users: USERS }].map((auth) => loadModel(desk({ auth }))),
  );
  for (const host of ["0.0.0.0", "::", "", "gate.example"]) {
    for (const model of [unset!, empty!])
      expect(() => checkExposure(model, { host })).toThrow("without auth");
    for (const model of [none!, users!]) {
      expect(() => checkExposure(model, { host })).not.toThrow();
      expect(() => checkExposure(model, { host, dev: true })).toThrow("with --dev");
    }
  }
  for (const host of [undefined, "localhost", "::1", "127.1.2.3"])
    expect(() => checkExposure(unset!, { host, dev: true })).not.toThrow();
});

test("serve says in one line why it will not start, and check needs no variable", async () => {
  const unset = desk({ auth: { jwt: { secret: "${DESK_SECRET}" } } });
  const [exposed, dev, secretless, check] = await Promise.all([
    run("serve", desk({}), "--port", "0", "--host", "0.0.0.0"),
    run("serve", desk({ auth: "none" }), "--port", "0", "--host", "0.0.0.0", "--dev"),
    run("serve", unset, "--port", "0"),
    run("check", unset),
  ]);
  expect(exposed).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^.*0\.0\.0\.0 without auth.*\n$/),
  });
  expect(dev).toMatchObject({ code: 1, stderr: expect.stringMatching(/^.*with --dev.*\n$/) });
  expect(secretless).toMatchObject({ code: 1, stderr: expect.stringMatching(/^.*DESK_SECRET.*\n$/) });
  expect(check.code).toBe(0);
}, 120_000);
