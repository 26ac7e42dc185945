import { expect, test } from "vitest";
import { authenticatorFor } from "../../src/access/authenticate.js";
import { loadModel } from "../../src/dataspace/load/load.js";
import { bearer, desk, SECRET } from "./identity-support.js";

const load = (edition: number, claim: string, rest: object = {}, files = {}) =>
  loadModel(
    desk(
      { edition, auth: { jwt: { secret: SECRET, rolesClaim: claim, groupsClaim: claim } }, ...rest },
      files,
    ),
  );

test.each([
  [1, "role", { role: "Junior Manager" }, ["Junior", "Manager"]],
  [2, "role", { role: "Junior Manager" }, ["Junior Manager"]],
  [2, "role", { role: "" }, []],
  [2, "scope", { scope: "a b" }, ["a", "b"]],
  [2, "scp", { scp: "a b" }, ["a", "b"]],
  [1, "a.b", { "a.b": ["whole"], a: { b: ["nested"] } }, ["whole"]],
  [1, "https://example\\.com/app.roles", { "https://example.com/app": { roles: ["a"] } }, ["a"]],
  [1, "access.shop\\.example.roles", { access: { "shop.example": { roles: ["a"] } } }, ["a"]],
  [1, "access.shop\\.example.roles", { access: { shop: { example: { roles: ["a"] } } } }, []],
  [1, "access.shop.example.roles", { access: { "shop.example": { roles: ["a"] } } }, []],
])("in edition %i, %s of %j gives %j", async (edition, claim, claims, names) => {
  const caller = await authenticatorFor(await load(edition, claim)).identify(
    (await bearer(claims)).authorization,
  );
  expect([caller.roles, caller.groups]).toEqual([names, names]);
});

const rule = (role: string) => ({ access: [{ service: "ld:Desk.ds", roles: [role] }] });
const ASKS = {
  "Asks.ds": `(::pragma xfl <x:xfl xmlns:x="urn:annotations.ld.bea.com"/>::)
declare namespace a = "ld:Asks";
declare function a:ask() as xs:boolean { fn-bea:is-user-in-group("Domain Admins") };`,
};

test.each([
  [1, "role", rule("Junior Manager"), {}, [/^dataspace.yaml The role "Junior Manager".*edition: 2/]],
  [1, "role", {}, ASKS, [/^Asks.ds The group "Domain Admins"/]],
  [1, "role", rule("Manager"), {}, []],
  [1, "scope", rule("Junior Manager"), {}, []],
  [2, "role", rule("Junior Manager"), ASKS, []],
])(
  "edition %i warns of a split %s only where a name has a space: %j",
  async (edition, claim, rest, files, expected) => {
    const { diagnostics } = await load(edition, claim, rest, files);
    expect(
      diagnostics
        .filter(({ code }) => code === "SPLIT_CLAIM")
        .map(({ file, message }) => `${file} ${message}`),
    ).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
  },
);
