import { readdirSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { importSource } from "../../../codegen/import/import-source.js";
import { createDatabase, describeWith, type TestDatabase } from "../../support/databases.js";
import { writeDataspace } from "../../support/dataspace.js";
import { serve } from "../../support/served.js";
import { SCRIPTS } from "./harbour.js";

const ROW_SETS = {
  postgres: "ships { name } ports { name }",
  mysql: "ships: rows1 { name } ports: rows2 { name }",
};

for (const server of ["postgres", "mysql"] as const) {
  (await describeWith(server))(`import of routines from ${server}`, () => {
    let database: TestDatabase;
    beforeAll(async () => {
      database = await createDatabase(server);
      await database.run(SCRIPTS[server]);
    });
    afterAll(() => database.drop());
    const options = () => ({ into: writeDataspace({}), source: "db", routines: true, reads: ["survey"] });

    it("takes none unless asked", async () => {
      const { into } = options();
      await importSource(database.url, { into, source: "db" });
      expect(readdirSync(join(into, "db"))).not.toContain("routines");
    });

    it("writes services that can be called", async () => {
      const chosen = { ...options(), writable: true };
      await importSource(database.url, chosen);
      const served = await serve(chosen.into);
      try {
        expect(served.dataspace.engine.model.diagnostics).toEqual([]);
        const read = await served.graphql(`{
          portCount
          fleetShips(p: 1, limit: 2) { name built }
          survey(p: 2, tally: "0.25") { tally newest ${ROW_SETS[server]} }
        }`);
        expect(read).toEqual({
          data: {
            portCount: "3",
            fleetShips: [
              { name: "Auk", built: null },
              { name: "auk", built: null },
            ],
            survey: {
              tally: "7.25",
              newest: "1999-12-31",
              ships: [{ name: "Gull?" }],
              ports: [{ name: "Cork" }, { name: "Riga" }, { name: "Oslo" }],
            },
          },
        });
        expect(await served.graphql('mutation { addPort(i: 4, n: "Bari") }')).toEqual({
          data: { addPort: 4 },
        });
        expect(await database.run("SELECT count(*) FROM ship")).toEqual([["4"]]);
      } finally {
        await served.close();
      }
    });

    it("follows changes, and otherwise changes nothing", async () => {
      const chosen = options();
      await importSource(database.url, chosen);
      expect((await importSource(database.url, chosen)).changes).toEqual([]);
      await database.run("DROP FUNCTION flip");
      const { changes } = await importSource(database.url, { ...chosen, writable: true });
      expect(changes.filter((line) => line.includes("routines/"))).toEqual([
        expect.stringMatching(/add_port\.ds.*procedure/),
        expect.stringMatching(/sink\.ds.*procedure/),
        expect.stringMatching(/flip\.ds.*removed/),
      ]);
    });
  });
}
