import { afterAll, beforeAll, describe } from "vitest";
import type { TestDatabase } from "../../support/databases.js";
import { writeDataspace } from "../../support/dataspace.js";
import { CLASSPATH, createDatabaseOver, describeOver, TRANSPORTS } from "../../support/jdbc.js";
import { serve, type Served } from "../../support/served.js";
import { harbour, SCRIPTS } from "./harbour.js";
import { pushdownCases, resultCases, writeCases } from "./routine-cases.js";

const WAYS = TRANSPORTS.flatMap((transport) =>
  (["postgres", "mysql"] as const).map((server) => ({ transport, server })),
);

for (const { transport, server } of WAYS) {
  (await describeOver(transport, server))(`statements and routines on ${server}, ${transport}`, () => {
    let database: TestDatabase;
    beforeAll(async () => {
      database = await createDatabaseOver(transport, server);
      await database.run(SCRIPTS[server]);
    });
    afterAll(() => database.drop());

    function serving(settings: object, pushdown: boolean) {
      let served: Served;
      beforeAll(async () => {
        const schema = server === "postgres" ? "public" : database.name;
        served = await serve(
          writeDataspace(
            harbour({ url: database.url, ...settings }, schema, transport === "jdbc" ? CLASSPATH : []),
          ),
          {
            pushdown,
          },
        );
      });
      afterAll(() => served.close());
      return () => served;
    }

    describe("without pushdown, in a snapshot", () => {
      resultCases(serving({ snapshot: true, poolSize: 2 }, false));
    });

    describe("with pushdown", () => {
      const served = serving({ poolSize: 2 }, true);
      resultCases(served);
      pushdownCases(served);
      writeCases(served);
    });
  });
}
