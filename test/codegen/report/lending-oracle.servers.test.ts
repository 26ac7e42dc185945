import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { hashPassword } from "../../../src/access/passwords.js";
import { postGraphql } from "../../support/both-writers.js";
import { writeDataspace } from "../../support/dataspace.js";
import { CLASSPATH, createJdbcDatabase, describeWithJdbc, type JdbcDatabase } from "../../support/jdbc.js";
import { serve, type Served } from "../../support/served.js";
import { ANSWERS, EXAMPLE, headersFor, textsOf } from "./lending.js";
import { reportOn } from "./support.js";

const describeOnH2 = await describeWithJdbc();

describeOnH2("the legacy example on H2 in Oracle mode, with its SQL unchanged", () => {
  const directory = writeDataspace({});
  let north: JdbcDatabase;
  let south: JdbcDatabase;
  let served: Served;

  beforeAll(async () => {
    [north, south] = [await createJdbcDatabase("h2-oracle"), await createJdbcDatabase("h2-oracle")];
    const login = "SET IGNORE_CATALOGS TRUE; CREATE USER lend PASSWORD 'lend' ADMIN;";
    for (const each of [north, south]) await each.run(login + readFileSync(join(EXAMPLE, "h2.sql"), "utf8"));
    cpSync(EXAMPLE, directory, { recursive: true });
    // The databases are in the Java process of this very classpath.
    const config = readFileSync(join(EXAMPLE, "oracle.yaml"), "utf8");
    writeFileSync(
      join(directory, "dataspace.yaml"),
      config.replace('["${DRIVER_JAR}"]', JSON.stringify(CLASSPATH)),
    );
    writeFileSync(
      join(directory, ".env"),
      `NORTH_URL=${north.url}\nSOUTH_URL=${south.url}\nLENDING_USER=lend\nLENDING_PASSWORD=lend
CLIENT_PASSWORD_HASH=${await hashPassword("ladder")}`,
    );
    served = await serve(directory);
  }, 120_000);
  afterAll(async () => {
    await served.close();
    await Promise.all([north.drop(), south.drop()]);
  });

  it("has no operation that waits", async () => {
    const { operations } = await reportOn(directory);
    expect(new Set(operations.map(({ status }) => status))).toEqual(new Set(["runs", "needsTrial"]));
  });

  it.each(Object.entries(ANSWERS))("answers %s as SQL does", async (operation, statements) => {
    const rows = await Promise.all(statements.map((sql) => north.run(sql)));
    expect(await textsOf(served, operation)).toEqual(rows.flat(2).filter((text) => text !== null));
  });

  it("answers GraphQL, also with a condition on the rows of a statement", async () => {
    const query = `{
      getOverdue(most: 2) { loanNo term }
      first: getOverdue(most: 2, where: { term: { eq: "first" } }) { tool }
      getFee(loanNo: 12)
      getHeld(memberNo: 1) { tool }
    }`;
    expect(await postGraphql(served.url, { query }, headersFor("north"))).toEqual({
      data: {
        getOverdue: [
          { loanNo: "12", term: "renewed" },
          { loanNo: "11", term: "first" },
        ],
        first: [{ tool: "Tile cutter" }],
        getFee: ["3.75"],
        getHeld: [{ tool: "Ladder" }, { tool: "Tile cutter" }],
      },
    });
  });

  it("writes to the chosen branch alone", async () => {
    await textsOf(served, "updateBorrower", "south");
    expect(await textsOf(served, "renew", "south")).toEqual(["2009-03-29"]);
    const written =
      "SELECT phone, joined, due FROM lend.member m, lend.loan WHERE m.member_no = 3 AND loan_no = 13";
    expect(await south.run(written)).toEqual([[null, "2008-11-21 09:30:15", "2009-03-29 18:00:00"]]);
    expect(await north.run(written)).toEqual([["555 0103", "2008-11-20 16:45:00", "2009-03-15 18:00:00"]]);
  });
});
