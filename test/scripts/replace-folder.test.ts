import { readdirSync, readFileSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, it } from "vitest";
import { replaceFolder } from "../../scripts/replace-folder.js";
import { writeDataspace } from "../support/dataspace.js";

const listed = (folder: string) => readdirSync(folder, { recursive: true }).sort();

it("keeps the old files until the new ones are complete, and none of them afterwards", async () => {
  const root = writeDataspace({ "dist/a.js": "old", "dist/stale.js": "old" });
  await replaceFolder(join(root, "dist"), async (folder) => {
    await writeFile(join(folder, "a.js"), "new");
    expect(readFileSync(join(root, "dist/a.js"), "utf8")).toBe("old");
  });
  expect(listed(root)).toEqual(["dist", join("dist", "a.js")]);
  expect(readFileSync(join(root, "dist/a.js"), "utf8")).toBe("new");
});

it("changes nothing when the writing fails", async () => {
  const root = writeDataspace({ "dist/a.js": "old" });
  const replacing = replaceFolder(join(root, "dist"), async (folder) => {
    await writeFile(join(folder, "a.js"), "half");
    throw new Error("a type error");
  });
  await expect(replacing).rejects.toThrow("a type error");
  expect(listed(root)).toEqual(["dist", join("dist", "a.js")]);
  expect(readFileSync(join(root, "dist/a.js"), "utf8")).toBe("old");
});

it("makes a folder that did not exist", async () => {
  const root = writeDataspace({});
  await replaceFolder(join(root, "dist"), (folder) => writeFile(join(folder, "a.js"), "new"));
  expect(listed(root)).toEqual(["dist", join("dist", "a.js")]);
});
