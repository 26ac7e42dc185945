import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { hashPassword } from "../../../src/access/passwords.js";
import { loadModel } from "../../../src/dataspace/load/load.js";
import { run } from "../../bin/command.js";
import { createDatabase, describeWith, type TestDatabase } from "../../support/databases.js";
import { writeDataspace } from "../../support/dataspace.js";
import { serve, type Served } from "../../support/served.js";
import { ANSWERS, EXAMPLE, textsOf } from "./lending.js";
import { reportOn } from "./support.js";

const describeOnPostgres = await describeWith("postgres");

describeOnPostgres("the port of docs/guides/migrating.md", () => {
  const directory = writeDataspace({});
  let north: TestDatabase;
  let south: TestDatabase;
  let served: Served;

  beforeAll(async () => {
    [north, south] = await Promise.all([createDatabase("postgres"), createDatabase("postgres")]);
    for (const each of [north, south]) await each.run(readFileSync(join(EXAMPLE, "ported.sql"), "utf8"));
    await south.run("UPDATE lend.loan SET deposit = 99 WHERE loan_no = 11");
    cpSync(EXAMPLE, directory, { recursive: true });
    cpSync(join(EXAMPLE, "ported.yaml"), join(directory, "dataspace.yaml"));
    writeFileSync(
      join(directory, ".env"),
      `NORTH_URL=${north.url}\nSOUTH_URL=${south.url}\nCLIENT_PASSWORD_HASH=${await hashPassword("ladder")}
COMPARE_USER=client\nCOMPARE_PASSWORD=ladder`,
    );
    served = await serve(directory, { pushdown: false });
  });
  afterAll(async () => {
    await served.close();
    await Promise.all([north.drop(), south.drop()]);
  });

  const compare = (...args: string[]) =>
    run(
      "compare",
      directory,
      "--against",
      served.url,
      "--requests",
      join(directory, "requests"),
      "--reads",
      "OVERDUE,FEE,HELD_BY",
      ...args,
    );

  it("starts with nothing ready, and with a configuration that loads", async () => {
    const { operations, needs, config } = await reportOn(EXAMPLE);
    expect(operations.map(({ status }) => status)).toEqual(Array(8).fill("needsWork"));
    expect([...new Set(needs.map(({ kind }) => kind))].sort()).toEqual([
      "chooser",
      "policy",
      "routine",
      "source",
      "statement",
      "writer",
    ]);
    for (const text of [config, config.replace(/^# /gm, "")]) {
      writeFileSync(join(directory, "start.yaml"), text);
      const { diagnostics } = await loadModel(directory, { config: join(directory, "start.yaml") });
      expect(diagnostics.filter(({ severity }) => severity === "error")).toEqual([]);
    }
  });

  it("ends with every operation ready or to try", async () => {
    const { operations } = await reportOn(directory);
    const named = (wanted: string) =>
      operations.flatMap((each) => (each.status === wanted ? each.operation : []));
    expect(named("runs")).toEqual(["getBorrower", "getActiveBorrowers", "updateBorrower", "getDeposit"]);
    expect(named("needsTrial")).toEqual(["getOverdue", "getFee", "getHeld", "renew"]);
  });

  it.each(Object.entries(ANSWERS))("answers %s as SQL does", async (operation, statements) => {
    const rows = await Promise.all(statements.map((sql) => north.run(sql)));
    expect(await textsOf(served, operation)).toEqual(rows.flat(2).filter((text) => text !== null));
  });

  it("agrees with a second gateway, and sends no write", async () => {
    const { code, stdout } = await compare("--header", "x-branch: north");
    expect(stdout).toContain("8 requests: 6 same, 0 different, 0 failed, 2 skipped");
    expect(code).toBe(0);
  });

  it("differs from a gateway on other data", async () => {
    const { code, stdout } = await compare(
      "--old-header",
      "x-branch: south",
      "--gateway-header",
      "x-branch: north",
    );
    expect(stdout).toContain("getDeposit: 1 different");
    expect(code).toBe(1);
  });

  it("writes to the chosen branch alone, as Oracle would have", async () => {
    const gateway = await serve(directory);
    try {
      await textsOf(gateway, "updateBorrower", "south");
      expect(await textsOf(gateway, "renew", "south")).toEqual(["2009-03-29"]);
    } finally {
      await gateway.close();
    }
    const written =
      "SELECT phone, joined, due FROM lend.member m, lend.loan WHERE m.member_no = 3 AND loan_no = 13";
    expect(await south.run(written)).toEqual([[null, "2008-11-21 09:30:15", "2009-03-29 18:00:00"]]);
    expect(await north.run(written)).toEqual([["555 0103", "2008-11-20 16:45:00", "2009-03-15 18:00:00"]]);
  });
});
