import { afterAll, beforeAll, expect, test } from "vitest";
import { serveImport, type ServedImport } from "../codegen/serve-import.js";
import { describeWith, type Server } from "../support/databases.js";
import { visiting } from "./support/plans.js";

const ROWS = 20_000;

/** Four messages have no `sent`, and the others share theirs in threes. `seen` is never null. */
const script = (server: Server) => `
  CREATE TABLE box (id int PRIMARY KEY);
  CREATE TABLE message (id int PRIMARY KEY, box_id int NOT NULL, sent int, seen int NOT NULL, kept int, filed int,
    FOREIGN KEY (box_id) REFERENCES box (id));
  INSERT INTO box VALUES (0), (1);
  INSERT INTO message SELECT seq, seq % 2, NULLIF(seq % 5000, 0) * 0 + seq * 7 % 6661, seq * 7 % 6661, NULLIF(seq, 9), NULLIF(seq, 9)
    FROM ${server === "postgres" ? `generate_series(1, ${ROWS}) seq` : `seq_1_to_${ROWS}`};
  CREATE INDEX by_sent ON message (sent);
  CREATE INDEX by_seen ON message (seen);
  CREATE INDEX by_kept ON message (kept ${server === "postgres" ? "DESC NULLS LAST" : ""});
  CREATE INDEX by_box ON message (box_id, filed);
  ANALYZE ${server === "postgres" ? "" : "TABLE message"}`;

function indexOrderOn(server: Server) {
  let served: ServedImport;
  beforeAll(async () => void (served = await serveImport(server, script(server))));
  afterAll(() => served.close());

  const inOrder = async (column: string, direction: string, where = "") => {
    const nulls = `${column} IS ${direction === "ASC" ? "NOT " : ""}NULL`;
    const rows = await served.database.run(
      `SELECT id FROM message ${where} ORDER BY ${nulls}, ${column} ${direction}, id`,
    );
    return rows.map(([id]) => ({ id: Number(id) }));
  };
  async function ask(query: string) {
    const { result, visited, sql } = await visiting(() => served.pushed.explain(query));
    expect(result.errors).toBeUndefined();
    expect(visited, sql).toBeLessThan(200);
    return result.data;
  }

  const ORDERS = ["sent", "seen", "kept"].flatMap((column) =>
    ["ASC", "DESC"].map((direction) => [column, direction]),
  );

  test.each(ORDERS)("a list by %s %s reads few rows", async (column, direction) => {
    const { message } = await ask(
      `{ message(orderBy: [{ ${column}: ${direction} }], offset: 2, limit: 5) { id } }`,
    );
    expect(message).toEqual((await inOrder(column, direction)).slice(2, 7));
  });

  test.each([
    ["ASC", "first"],
    ["DESC", "first"],
    ["ASC", "last"],
    ["DESC", "last"],
  ])("pages by sent %s from the %s row pass the nulls", async (direction, size) => {
    const all = await inOrder("sent", direction);
    const [side, cursor] = size === "first" ? ["after", "endCursor"] : ["before", "startCursor"];
    let from = "";
    for (let page = 0; page < 4; page++) {
      const { it } =
        await ask(`{ it: messageConnection(${size}: 3 ${from} orderBy: [{ sent: ${direction} }]) {
        nodes { id } pageInfo { ${cursor} } } }`);
      const start = size === "first" ? page * 3 : ROWS - (page + 1) * 3;
      expect(it.nodes).toEqual(all.slice(start, start + 3));
      from = `${side}: "${it.pageInfo[cursor]}"`;
    }
  });

  test("the nulls follow the last values", async () => {
    const { message } = await ask(
      "{ message(where: { id: { gt: 19996 } }, orderBy: [{ sent: DESC }], limit: 9) { id } }",
    );
    expect(message).toEqual(await inOrder("sent", "DESC", "WHERE id > 19996"));
  });

  test("an index that starts with the parent's key serves its list", async () => {
    const { message } = await ask(
      "{ message(where: { boxId: { eq: 1 } }, orderBy: [{ filed: DESC }], limit: 2) { id } }",
    );
    expect(message).toEqual([{ id: 19999 }, { id: 19997 }]);
  });

  test("each parent has its own first rows", async () => {
    const query = "{ box { all: getMessage(orderBy: [{ filed: ASC }], limit: 2) { id } } }";
    // Only a lateral join can stop early for each parent.
    const data = server === "postgres" ? await ask(query) : (await served.pushed.explain(query)).data;
    expect(data).toEqual({ box: [{ all: [{ id: 2 }, { id: 4 }] }, { all: [{ id: 9 }, { id: 1 }] }] });
  });

  test("empty greatest puts the nulls first in a descending order", async () => {
    const { result, visited, sql } = await visiting(() =>
      served.pushed.xquery(`declare namespace m = "ld:db/message";
        subsequence(for $m in m:message() order by $m/sent descending empty greatest return data($m/id), 1, 5)`),
    );
    const [newest] = await inOrder("sent", "DESC");
    expect(result).toBe(`5000 10000 15000 20000 ${newest!.id}`);
    expect(visited, sql).toBeLessThan(200);
  });
}

(await describeWith("postgres"))("order by an indexed column on PostgreSQL", () => indexOrderOn("postgres"));
(await describeWith("mysql"))("order by an indexed column on MariaDB", () => indexOrderOn("mysql"));
