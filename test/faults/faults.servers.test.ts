import { describe, test } from "vitest";
import type { Server } from "../support/databases.js";
import { describeWithJdbc, type Transport } from "../support/jdbc.js";
import { describeWithPrograms } from "../support/private-servers.js";
import { faultsOver, runFaults } from "./seeded-run.js";

/** Set FAULT_SEED and FAULT_SCALE to search further, and FAULT_COMMAND to the `dataspace.js` of another build. */
const SEED = Number(process.env.FAULT_SEED ?? 1);
const SCALE = Number(process.env.FAULT_SCALE ?? 1);
/** FAULT_RUNS may list others, such as `mysql jdbc`. */
const RUNS = (process.env.FAULT_RUNS ?? "postgres native,mysql native,postgres jdbc").split(",");
const hasJava = (await describeWithJdbc()) === describe;

describeWithPrograms("initdb", "mariadbd")(`under the faults of FAULT_SEED=${SEED}`, () => {
  // The runs mostly wait, so they share their time.
  test.concurrent.for(RUNS)(
    "%s gives no wrong row, keeps its word on writes, answers in time and comes back",
    { timeout: 240_000 * SCALE },
    async (run, { expect, onTestFinished, skip }) => {
      const [server, transport] = run.split(" ") as [Server, Transport];
      skip(transport === "jdbc" && !hasJava);
      const { violations, figures } = await runFaults(server, transport, SEED, SCALE, onTestFinished);
      console.log(run, JSON.stringify(figures));
      expect(violations.slice(0, 30), `${violations.length} violations`).toEqual([]);
      expect(Object.keys(figures.struck).sort()).toEqual(Object.keys(faultsOver(transport)).sort());
      // A cut after a commit's answer leaves a write that stands, and one before the commit a write that does not.
      expect(figures.unknownThatStand).toBeGreaterThan(0);
      expect(figures.unknown).toBeGreaterThan(figures.unknownThatStand);
      expect(figures.refused).toBeGreaterThan(0);
    },
  );
});
