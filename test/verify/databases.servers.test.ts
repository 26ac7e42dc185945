import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { run } from "../bin/command.js";
import { SAMPLES, samplesScript } from "../sources/support/samples.js";
import { createDatabase, describeWith, type Server } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { physicalServices } from "../support/physical-services.js";
import { verified } from "./support.js";

const describeOnServers = await describeWith("postgres", "mysql");

/** A service for each table of `samplesScript`. */
function samplesDataspace(server: Server, url: string) {
  const tables = SAMPLES[server].map(({ type }, index) => ({
    source: "db",
    name: `sample_${index}`,
    columns: { id: "int", v: `${type.name!.local}?` },
    key: ["id"],
  }));
  const directory = writeDataspace(physicalServices(tables));
  writeFileSync(join(directory, "dataspace.yaml"), `sources: { db: { url: "${url}" } }`);
  return directory;
}

describeOnServers("dataspace verify", () => {
  test.each([
    ["postgres", []],
    ["mysql", ["lateralJoins"]],
  ] as const)(
    "tries everything on %s's types, and finds no difference",
    { timeout: 300_000 },
    async (server, inMemory) => {
      const database = await createDatabase(server);
      try {
        await database.run(samplesScript(server));
        const directory = samplesDataspace(server, database.url);
        const { code, stdout } = await run(
          "verify",
          directory,
          "--json",
          "--columns",
          "1",
          "--timeout",
          "300",
        );
        const [found] = JSON.parse(stdout).sources;
        expect(found.operations.filter(({ status }) => status !== "same")).toEqual(
          inMemory.map((operation) => ({ operation, status: "inMemory" })),
        );
        expect({ code, ...found }).toMatchObject({ code: 0, problem: null, unread: [], decline: null });
        expect(found.sampled.length).toBeGreaterThan(25);
      } finally {
        await database.drop();
      }
    },
  );

  test("fails for a source that it cannot reach, or does not know", async () => {
    const database = await createDatabase("postgres");
    await database.drop();
    const directory = samplesDataspace("postgres", database.url);
    expect(await run("verify", directory)).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/^Source "db": not verified\n.* does not exist/),
    });
    await expect(
      verified(directory, { sources: { db: { url: database.url } } }, { source: "bd" }),
    ).rejects.toThrow('There is no source "bd". Did you mean "db"?');
  });
});
