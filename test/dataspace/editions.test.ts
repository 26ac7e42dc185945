import { cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { editionChanges } from "../../codegen/generate/edition-changes.js";
import { importSource } from "../../codegen/import/import-source.js";
import { loadModel } from "../../src/dataspace/load/load.js";
import { inferFacts } from "../../src/plan/facts.js";
import { run } from "../bin/command.js";
import { read, snapshot } from "../codegen/folder.js";
import { ROOT } from "../support/command-line.js";
import { writeDataspace, type Files } from "../support/dataspace.js";

const RELEASED = join(ROOT, "test/released/fixtures/094d398");

test.each([
  ["", 1, []],
  ["edition: 2", 2, []],
  ['edition: "1"', 1, []],
  ["edition: 3", 1, ['"edition" must be 1 or 2.']],
])("%j is edition %i", async (yaml, edition, errors) => {
  const { config, configErrors } = await loadModel(writeDataspace({ "dataspace.yaml": yaml }));
  expect([config.edition, configErrors.map(({ message }) => message)]).toEqual([edition, errors]);
});

describe("import", () => {
  const CSV = { "piers.csv": "id,name\n1,North\n" };
  const importInto = (into: string, edition?: 1 | 2) =>
    importSource(join(into, "piers.csv"), { into, source: "files", edition });

  test.each<[Files, string]>([
    [{}, "dataspace.yaml"],
    [{ "dataspace.yml": "# ours\nname: port\n" }, "dataspace.yml"],
  ])("starts %j in the edition that is asked for, and follows it", async (files, path) => {
    const into = writeDataspace({ ...CSV, ...files });
    await importInto(into, 2);
    expect(Object.keys(snapshot(into)).filter((name) => name.startsWith("dataspace."))).toEqual([path]);
    expect(await importInto(into)).toMatchObject({ changes: [], startedWithoutEdition: false });
    expect((await loadModel(into)).config.edition).toBe(2);
  });

  test("hints at the flag, and never moves a dataspace that has services", async () => {
    const into = writeDataspace(CSV);
    const { stderr } = await run("import", join(into, "piers.csv"), "--into", into, "--source", "files");
    expect(stderr).toMatch(/^hint: .*--edition 2.*\n$/);
    const before = snapshot(into);
    await expect(importInto(into, 2)).rejects.toThrow(/is of edition 1.*check --edition 2/);
    expect(snapshot(into)).toEqual(before);
  });
});

describe("check --edition", () => {
  const GIVEN_KEYS = [
    "crm/ADDRESS",
    "crm/CUSTOMER",
    "orders/CUSTOMER_ORDER",
    "orders/PRODUCT",
    "views/CustomerProfile",
  ].map((name) => ({
    subject: `ld:${name}.ds`,
    change: "0 or a negative number, given for a generated key in GraphQL, is stored.",
  }));

  test("lists the operations that would answer differently", async () => {
    const { stdout, code } = await run("check", join(RELEASED, "library"), "--edition", "2");
    expect(code).toBe(0);
    expect(stdout).toContain(
      "In edition 2, clients would meet 3 changes:\n  Counts.ws: books_by answers with <value> in place of <return>.\n",
    );
  });

  test("lists the services that would refuse writes, and warns of a view that skips the override", async () => {
    const directory = writeDataspace({});
    cpSync(join(RELEASED, "retail"), directory, { recursive: true });
    const exit = '<javaUpdateExit className="shop.Rules"/></x:xds>';
    writeFileSync(
      join(directory, "crm/ADDRESS.ds"),
      read(directory, "crm/ADDRESS.ds").replace("</x:xds>", exit),
    );
    const change =
      "a write that went through shop.Rules is refused, until ld:crm/ADDRESS.ds has an override.";
    expect(editionChanges(await loadModel(directory), await loadModel(directory, {}, 2))).toEqual([
      { subject: "ld:crm/ADDRESS.ds", change },
      { subject: "ld:views/CustomerProfile.ds", change },
      ...GIVEN_KEYS,
    ]);

    writeFileSync(join(directory, "rules.js"), "");
    const config = { edition: 2, services: { "ld:crm/ADDRESS.ds": { updates: { override: "rules.js" } } } };
    const { diagnostics } = inferFacts(await loadModel(directory, { config }));
    expect(diagnostics).toMatchObject([{ code: "SKIPPED_OVERRIDE", file: "views/CustomerProfile.ds" }]);
  });

  test("lists the creates that would store a given key, and nothing that stays", async () => {
    const retail = join(RELEASED, "retail");
    expect(editionChanges(await loadModel(retail), await loadModel(retail, {}, 2))).toEqual(GIVEN_KEYS);
  });
});
