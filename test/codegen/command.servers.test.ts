import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { commandLine } from "../support/command-line.js";
import { createDatabase, describeWith, type TestDatabase } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { read } from "./folder.js";

function dataspace(...args: string[]) {
  return spawnSync(process.execPath, commandLine(...args), { encoding: "utf8" });
}

(await describeWith("postgres"))("dataspace import", () => {
  let database: TestDatabase;
  beforeAll(async () => {
    database = await createDatabase("postgres");
    await database.run(
      'CREATE TABLE a (id int PRIMARY KEY, spot point); CREATE TABLE "b,c" (id int PRIMARY KEY); CREATE TABLE d (id int)',
    );
  });
  afterAll(() => database.drop());

  it("creates the folder, lists what it wrote, and warns on standard error", () => {
    const root = writeDataspace({});
    const [into, config] = [join(root, "new/shop"), join(root, "shop.yaml")];
    expect(
      dataspace(
        "import",
        database.url,
        "--into",
        into,
        "--source",
        "jdbc/Shop",
        "--tables",
        'a, "b,c"',
        "--config",
        config,
      ),
    ).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(
        /^warning: a.spot has the type point, which is read as a string.\nhint: .*--edition 2.\n$/,
      ),
      stdout: [
        "jdbc/Shop/a.ds: new",
        "jdbc/Shop/b_x002C_c.ds: new",
        `${config}: added source jdbc/Shop`,
        ".env: set JDBC_SHOP_URL",
        ".gitignore: added .env",
        `Imported 2 services into ${into}.\n`,
      ].join("\n"),
    });
    expect(read(root, "shop.yaml")).toBe('sources:\n  jdbc/Shop: { url: "${JDBC_SHOP_URL}" }\n');
  });

  it("fails in one line without the password", () => {
    const into = writeDataspace({});
    const url = Object.assign(new URL(database.url), { username: "nobody_here", password: "hunter2" });
    const { status, stdout, stderr } = dataspace("import", url.href, "--into", into, "--source", "db");
    expect({ status, stdout }).toEqual({ status: 1, stdout: "" });
    expect(stderr).toMatch(/^error: Source "db" is unavailable: .*nobody_here.*\n$/);
    expect(stderr).not.toContain("hunter2");
    expect(readdirSync(into)).toEqual([]);
  });
});
