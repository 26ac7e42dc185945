import { exportJWK, exportSPKI, generateKeyPair, UnsecuredJWT } from "jose";
import { expect, onTestFinished, test, vi } from "vitest";
import { authenticatorFor } from "../../src/access/authenticate.js";
import { readConfigObject } from "../../src/dataspace/config/read-config.js";
import { loadModel } from "../../src/dataspace/load/load.js";
import { listen } from "../federation/subgraphs.js";
import { basic, bearer, desk, inSeconds, open, SECRET, USERS } from "./identity-support.js";

const QUERY = "{ greeting }";
const outcome = ({ status, body }: { status?: number | undefined; body: string }) => {
  const { data, errors } = JSON.parse(body);
  return `${status} ${errors ? `${errors[0].extensions.code} ${errors[0].message}` : data.greeting}`;
};

test("a token must be signed, current, and from and for the right parties", async () => {
  const { graphql } = await open({
    auth: { jwt: { secret: SECRET, issuer: "us", audience: ["a", "b"], algorithms: "HS256" } },
  });
  const good = { iss: "us", aud: "b" };
  expect(outcome(await graphql(QUERY, await bearer(good)))).toBe("200 hello");
  const unsigned = new UnsecuredJWT({ ...good, exp: inSeconds(60) }).encode();
  for (const [headers, reason] of [
    [await bearer({ ...good, exp: inSeconds(-5) }), "has expired"],
    [await bearer({ ...good, exp: undefined }), '"exp" claim is missing'],
    [await bearer({ ...good, nbf: inSeconds(100) }), '"nbf" claim is not accepted'],
    [await bearer({ ...good, iss: "them" }), '"iss" claim is not accepted'],
    [await bearer({ ...good, aud: "c" }), '"aud" claim is not accepted'],
    [await bearer({ iss: "us" }), '"aud" claim is missing'],
    [await bearer(good, Buffer.from(`${SECRET}!`)), "signature is wrong"],
    [await bearer(good, Buffer.from(SECRET), { alg: "HS512" }), "algorithm is not accepted"],
    [{ authorization: `Bearer ${unsigned}` }, "algorithm is not accepted"],
    [{ authorization: "Bearer x" }, "malformed"],
    [basic("ada:pw"), "must hold a Bearer token"],
  ] as const) {
    const reply = await graphql(QUERY, headers);
    expect(outcome(reply)).toMatch(new RegExp(`^401 UNAUTHENTICATED .*${reason}`));
    expect(reply.headers["www-authenticate"]).toBe('Bearer realm="dataspace"');
  }
});

test("published keys are fetched once, and their outage is not the caller's fault", async () => {
  const [old, current, other] = await Promise.all([
    generateKeyPair("ES256"),
    generateKeyPair("ES256"),
    generateKeyPair("ES256"),
  ]);
  const keys = [
    { ...(await exportJWK(old.publicKey)), kid: "old" },
    { ...(await exportJWK(current.publicKey)), kid: "new" },
  ];
  const issuer = { isUp: false, served: 0 };
  const server = await listen((_request, response) => {
    if (issuer.isUp) issuer.served++;
    response.writeHead(issuer.isUp ? 200 : 500).end(JSON.stringify({ keys }));
  });
  onTestFinished(server.close);
  const { graphql } = await open({ auth: { jwt: { jwksUrl: server.url } } });
  const signed = async (...args: [Parameters<typeof bearer>[1], Parameters<typeof bearer>[2]]) =>
    outcome(await graphql(QUERY, await bearer({}, ...args)));

  expect(await signed(current.privateKey, { alg: "ES256", kid: "new" })).toMatch(/^503 SOURCE_UNAVAILABLE/);
  issuer.isUp = true;
  const later = vi.spyOn(performance, "now").mockReturnValue(performance.now() + 1_000);
  onTestFinished(() => later.mockRestore());
  expect(await signed(current.privateKey, { alg: "ES256", kid: "new" })).toBe("200 hello");
  expect(await signed(current.privateKey, { alg: "ES256" })).toBe("200 hello");
  for (const header of [{ kid: "new" }, { kid: "unknown" }, {}])
    expect(await signed(other.privateKey, { alg: "ES256", ...header })).toMatch(/^401/);
  const publicAsSecret = Buffer.from(await exportSPKI(current.publicKey));
  expect(await signed(publicAsSecret, { alg: "HS256", kid: "new" })).toMatch(/^401 .*algorithm/);
  expect(issuer.served).toBe(1);
});

test.each([
  [{}, { roles: ["a", 1, "b"], groups: "g" }],
  [
    { rolesClaim: "realm.roles", groupsClaim: "teams" },
    { realm: { roles: ["a", "b"] }, teams: ["g"], roles: ["x"] },
  ],
  [
    { rolesClaim: "scope", groupsClaim: "https://a.example/g" },
    { scope: "a  b", "https://a.example/g": ["g"] },
  ],
])("roles and groups are read by %j", async (names, claims) => {
  const model = await loadModel(
    desk({ auth: { jwt: { secret: "${KEY}", ...names } } }, { ".env": `KEY=${SECRET}` }),
  );
  expect(await authenticatorFor(model).identify((await bearer(claims)).authorization)).toMatchObject({
    id: "bo",
    isAnonymous: false,
    roles: ["a", "b"],
    groups: ["g"],
    claims,
  });
});

test("guessed passwords are turned away in bulk, and do not hold up a known user", async () => {
  const authenticator = authenticatorFor(await loadModel(desk({ auth: { users: USERS } })));
  const identify = (pair: string) => authenticator.identify(basic(pair).authorization);
  const ada = {
    id: "ada",
    isAnonymous: false,
    roles: ["clerk"],
    groups: ["north"],
    claims: { desk: "7", sub: "ada" },
  };
  expect(await identify("ada:pw")).toEqual(ada);
  const settled = vi.fn();
  const guesses = Array.from({ length: 40 }, (_, n) => identify(`ada:${n}`).catch(({ code }) => code));
  void guesses[0]!.then(settled);
  expect(await identify("ada:pw")).toEqual(ada);
  expect(settled).not.toHaveBeenCalled();
  expect(await Promise.all(guesses)).toEqual([
    ...Array(32).fill("UNAUTHENTICATED"),
    ...Array(8).fill("LIMIT_EXCEEDED"),
  ]);
});

test.each([
  [undefined, false, false],
  [{}, false, false],
  [{ users: {} }, false, false],
  ["none", false, true],
  [{ users: USERS }, true, true],
  [{ jwt: { secret: "${UNSET}" } }, true, true],
])("auth %j is enabled: %s, declared: %s", (auth, enabled, declared) => {
  expect(readConfigObject({ auth }, expect.unreachable as () => void).config.auth).toMatchObject({
    enabled,
    declared,
  });
});

test.each([
  [{ auth: "off" }, '"auth" must be a mapping, or none.'],
  [{ auth: { jtw: {} } }, 'Unknown key "jtw" in "auth".'],
  [{ auth: { jwt: {} } }, '"auth.jwt" needs either `secret` or `jwksUrl`.'],
  [{ auth: { jwt: { secret: "short" } } }, '"auth.jwt.secret" must be at least 32 bytes'],
  [{ auth: { jwt: { secret: SECRET, algorithms: ["none"] } } }, '"auth.jwt.algorithms" must be among HS256'],
  [
    { auth: { jwt: { jwksUrl: "${URL}", algorithms: ["HS256"] } } },
    '"auth.jwt.algorithms" must be among RS256',
  ],
  [{ cors: { origins: ["app.example"] } }, '"cors.origins.0" must be an origin'],
  [{ cors: { origins: ["*"], credentials: true } }, '"cors.credentials" cannot be given'],
  [{ allowedHosts: ["a.example:80"] }, '"allowedHosts.0" must be a host name'],
])("%j is refused", (config, message) => {
  const report = vi.fn();
  readConfigObject(config, report);
  expect(report.mock.calls).toMatchObject([[{ message: expect.stringContaining(message) }]]);
});
