import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { ImportLog } from "../../codegen/import/import-log.js";
import { importSource } from "../../codegen/import/import-source.js";
import { readVariables, storeUrl } from "../../codegen/import/project/env-file.js";
import { registerSource } from "../../codegen/import/project/register-source.js";
import { Workspace } from "../../codegen/import/project/workspace.js";
import { writeDataspace, type Files } from "../support/dataspace.js";
import { read, snapshot } from "./folder.js";

const URL_A = "postgres://ana:one@localhost/shop";

function register(files: Files, source = "db") {
  const directory = writeDataspace(files);
  const workspace = new Workspace(directory);
  const log = new ImportLog();
  registerSource(workspace, { configPath: "dataspace.yaml", source, url: URL_A }, log);
  workspace.commit();
  return { directory, files: snapshot(directory), warnings: log.warnings };
}

describe("registering a source", () => {
  it("keeps the URL out of the configuration, Git and other users' reach", () => {
    const { directory, files } = register({});
    expect(files).toEqual({
      ".env": `DB_URL='${URL_A}'\n`,
      ".gitignore": ".env\n",
      "dataspace.yaml": 'sources:\n  db: { url: "${DB_URL}" }\n',
    });
    expect(statSync(join(directory, ".env")).mode & 0o777).toBe(0o600);
  });

  it.each([
    "# one\nname: shop # two\nsources:\n  # three\n  old: { embedded: true } # four\n",
    "# one\n# two\n# three\n# four",
    "# one\nsources: # two\n  # three\nname: shop # four\n",
  ])("keeps the comments of %j", (text) => {
    const written = register({ "dataspace.yaml": text }).files["dataspace.yaml"];
    expect(written).toMatch(/# one.*# two.*# three.*# four/s);
    expect(written).toContain('\n  db: { url: "${DB_URL}" }\n');
  });

  it("sets the variable that the source already uses, and nothing else", () => {
    const config = "sources:\n    db:   {url: '${MINE}'}\n";
    const { directory, files } = register({
      "dataspace.yaml": config,
      ".env": "# keys\nexport MINE=old # shop\nOTHER=1",
      ".gitignore": "dist",
    });
    expect(files).toEqual({
      "dataspace.yaml": config,
      ".env": `# keys\nexport MINE='${URL_A}' # shop\nOTHER=1`,
      ".gitignore": "dist\n.env\n",
    });
    expect(statSync(join(directory, ".env")).mode & 0o777).toBe(0o600);
  });

  it("does not take a variable that has another use", () => {
    expect(register({ ".env": "A_B_URL=other\n" }, "a-b").files[".env"]).toBe(
      `A_B_URL=other\nA_B_URL_2='${URL_A}'\n`,
    );
  });

  it("leaves a source with its own settings alone, and says so", () => {
    const files = { "dataspace.yaml": "sources: { db: { embedded: true } }" };
    expect(register(files)).toMatchObject({ files, warnings: [expect.stringContaining("was not stored")] });
  });

  it("stores any password so that it is read back the same", () => {
    const directory = writeDataspace({});
    const password = fc.string({ unit: fc.constantFrom(..."a'\"`\\n$&{}= é"), minLength: 1 });
    fc.assert(
      fc.property(password, (secret) => {
        const workspace = new Workspace(directory);
        for (const old of ["first", secret])
          storeUrl(workspace, "DB_URL", `postgres://ana:${old}@localhost/shop`, new ImportLog());
        expect(decodeURIComponent(new URL(readVariables(workspace).get("DB_URL")!).password)).toBe(secret);
      }),
      { seed: 1, numRuns: 300 },
    );
  });
});

describe("Workspace", () => {
  it("changes nothing if one file cannot be written", () => {
    const files = { "a.ds": "old", "gone.ds": "old", blocked: "a file" };
    const directory = writeDataspace(files);
    const workspace = new Workspace(directory);
    workspace.write("a.ds", "new");
    workspace.remove("gone.ds");
    workspace.write("fresh/folder/b.ds", "new");
    workspace.write("blocked/c.ds", "new");
    expect(() => workspace.commit()).toThrow(/Cannot write .*c\.ds: .*Nothing was changed/);
    expect(snapshot(directory)).toEqual(files);
    expect(readdirSync(directory)).not.toContain("fresh");
  });

  it("keeps a file's line ends", () => {
    const directory = writeDataspace({ "a.ds": "one\r\n" });
    const workspace = new Workspace(directory);
    workspace.write("a.ds", "one\ntwo\n");
    workspace.commit();
    expect(snapshot(directory)).toEqual({ "a.ds": "one\r\ntwo\r\n" });
  });

  it("refuses to write UTF-8 under another declared encoding", () => {
    const declaration = '<?xml version="1.0" encoding="ISO-8859-1"?>';
    const directory = writeDataspace({ "a.xsd": `${declaration}<a/>` });
    const workspace = new Workspace(directory);
    workspace.write("a.xsd", `${declaration}<é/>`);
    expect(() => workspace.commit()).toThrow("Save it as UTF-8");
    expect(read(directory, "a.xsd")).toBe(`${declaration}<a/>`);
  });
});

describe("importSource", () => {
  it.each([
    ["oracle://ana:hunter2@localhost/x", "db", "must start with postgres://"],
    ["postgres://ana:hunter2@localhost:port/x", "db", "is malformed"],
    [URL_A, "../up", "--source becomes a folder's name"],
    [URL_A, "", "--source becomes a folder's name"],
  ])("refuses %s as source %j", async (url, source, message) => {
    const into = writeDataspace({});
    const error = await importSource(url, { into, source }).catch((failure) => failure);
    expect(error.message).toContain(message);
    expect(error.message).not.toContain("hunter2");
    expect(readdirSync(into)).toEqual([]);
  });

  it("refuses a record that points out of the source's folder", async () => {
    const files = { service: "db/a.ds", rowSchema: "db/a.xsd", keySchema: "db/../../a.xsd" };
    const record = [{ origin: { table: "a", writable: false, files }, files: {} }];
    const into = writeDataspace({ "db/.import.json": JSON.stringify(record) });
    await expect(importSource(URL_A, { into, source: "db" })).rejects.toThrow("db/.import.json is damaged");
  });
});
