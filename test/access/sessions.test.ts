import { expect, test } from "vitest";
import { open } from "../sources/support/connect.js";

const ROLE = { role: { claim: "db_role" } };
const setting = (...names: string[]) => ({
  settings: Object.fromEntries(names.map((name) => [name, { claim: "sub" }])),
});

test.each([
  [{}, "needs `role` or `settings`"],
  [{ role: {} }, "needs `claim` or `default`"],
  [{ role: { default: "none" } }, "not `none`"],
  [setting("role"), "with a dot in it"],
  [setting("search_path"), "with a dot in it"],
  [setting("app."), "with a dot in it"],
  [setting("app.id", "App.ID"), "only in case"],
])("the session %j is refused", (session, message) => {
  expect(() => open({ db: { url: "postgres://unused.invalid/db", session } })).toThrow(message);
});

test("an embedded source takes no session", () => {
  expect(() => open({ db: { embedded: true, session: ROLE } })).toThrow(
    "cannot be given with `embedded: true`",
  );
});

test("MySQL takes no session", async () => {
  await expect(open({ db: { url: "mysql://unused.invalid/db", session: ROLE } }).connect()).rejects.toThrow(
    'Source "db" has `session`, but is not PostgreSQL.',
  );
});
