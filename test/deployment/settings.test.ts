import { expect, test } from "vitest";
import { open } from "../sources/support/connect.js";

test.each([{ replicas: ["postgres://unused.invalid/db"] }, { snapshot: true }, { pgbouncer: true }])(
  "an embedded source refuses %j",
  (settings) => {
    expect(() => open({ db: { embedded: true, ...settings } })).toThrow(
      "cannot be given with `embedded: true`",
    );
  },
);

test("pgbouncer is refused for MySQL", async () => {
  await expect(open({ db: { url: "mysql://unused.invalid/db", pgbouncer: true } }).connect()).rejects.toThrow(
    'Source "db" has `pgbouncer: true`, but is not PostgreSQL.',
  );
});

test("snapshots need a connection to spare", () => {
  expect(() => open({ db: { url: "postgres://unused.invalid/db", snapshot: true, poolSize: 1 } })).toThrow(
    "must be at least 2 with `snapshot: true`",
  );
});
