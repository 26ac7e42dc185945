import { test } from "vitest";
import { describeWithPrograms } from "../support/private-servers.js";
import { FAULTS } from "./faults.js";
import { runFaults } from "./seeded-run.js";

/** Set FAULT_SEED and FAULT_SCALE to search further, and FAULT_COMMAND to the `dataspace.js` of another build. */
const SEED = Number(process.env.FAULT_SEED ?? 1);
const SCALE = Number(process.env.FAULT_SCALE ?? 1);

describeWithPrograms("initdb", "mariadbd")(`under the faults of FAULT_SEED=${SEED}`, () => {
  // The runs mostly wait, so they share their time.
  test.concurrent.for(["postgres", "mysql"] as const)(
    "%s gives no wrong row, keeps its word on writes, answers in time and comes back",
    { timeout: 240_000 * SCALE },
    async (server, { expect, onTestFinished }) => {
      const { violations, figures } = await runFaults(server, SEED, SCALE, onTestFinished);
      console.log(server, JSON.stringify(figures));
      expect(violations.slice(0, 30), `${violations.length} violations`).toEqual([]);
      expect(Object.keys(figures.struck).sort()).toEqual(Object.keys(FAULTS).sort());
      // A cut after a commit's answer leaves a write that stands, and one before the commit a write that does not.
      expect(figures.unknownThatStand).toBeGreaterThan(0);
      expect(figures.unknown).toBeGreaterThan(figures.unknownThatStand);
      expect(figures.refused).toBeGreaterThan(0);
    },
  );
});
