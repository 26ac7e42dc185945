import { afterAll, beforeAll, expect, test } from "vitest";
import { serveImport, type ServedImport } from "../codegen/serve-import.js";
import { describeWith, type Server } from "../support/databases.js";

/** `share` fails for Birch on both databases. */
const script = `
  CREATE TABLE score (club varchar(9) PRIMARY KEY, league int NOT NULL, points int NOT NULL);
  INSERT INTO score VALUES ('Ash', 2, 3), ('Birch', 1, 30), ('Cedar', 2, 12), ('Dogwood', 1, 7);
  CREATE VIEW ranking AS SELECT club, league FROM score ORDER BY points DESC;
  CREATE VIEW totals AS SELECT league, SUM(points) AS points FROM score GROUP BY league ORDER BY SUM(points);
  CREATE VIEW shares AS SELECT EXP(points * 30) AS share, club, points + 1 AS next FROM score;
  CREATE VIEW top_shares AS SELECT EXP(points * 30) AS share, club FROM score ORDER BY points DESC;
  CREATE VIEW bands AS SELECT 0 - league AS band, MIN(club) AS club FROM score GROUP BY 0 - league;`;

function viewsOn(server: Server) {
  let served: ServedImport;
  beforeAll(async () => void (served = await serveImport(server, script)));
  afterAll(() => served.close());
  const flat = (value: unknown): unknown[] =>
    typeof value === "object" && value ? Object.values(value).flatMap(flat) : [value];

  test.each([
    ["ranking { club }", "Birch Cedar Dogwood Ash"],
    ["ranking(offset: 1, limit: 2) { club }", "Cedar Dogwood"],
    ["ranking(where: { league: { eq: 2 } }) { club }", "Cedar Ash"],
    ['ranking(where: { club: { in: ["Ash", "Dogwood", "Birch"] } }) { club }', "Birch Dogwood Ash"],
    ["ranking(orderBy: [{ league: DESC }]) { club }", "Cedar Ash Birch Dogwood"],
    ["rankingConnection(last: 2) { nodes { club } }", "Dogwood Ash"],
    ["rankingAggregate { count }", "4"],
    ["totals { league }", "2 1"],
    ["bands { club }", "Ash Birch"],
  ])("%s keeps the view's order", async (field, expected) => {
    expect(flat((await served.query(`{ ${field} }`)).data).join(" ")).toBe(expected);
  });

  test.each([
    ["shares { club }", "Ash Birch Cedar Dogwood"],
    ["shares(orderBy: [{ next: DESC }], limit: 2) { club }", "Birch Cedar"],
    ["sharesConnection(last: 2) { nodes { next } }", "13 8"],
    ["topShares(limit: 2) { club }", "Birch Cedar"],
  ])("%s computes no other column", async (field, expected) => {
    const { data, errors } = await served.pushed.explain(`{ ${field} }`);
    expect(errors).toBeUndefined();
    expect(flat(data).join(" ")).toBe(expected);
  });

  test("each parent's rows of a view are in its order", async () => {
    const query = `declare namespace s = "ld:db/score"; declare namespace r = "ld:db/ranking";
      for $s in s:score()[points lt 10] return <l>{ data(r:ranking()[league eq $s/league]/club) }</l>`;
    expect(await served.pushed.xquery(query)).toBe("<l>Cedar Ash</l><l>Birch Dogwood</l>");
  });
}

(await describeWith("postgres"))("views of PostgreSQL", () => viewsOn("postgres"));
(await describeWith("mysql"))("views of MariaDB", () => viewsOn("mysql"));
