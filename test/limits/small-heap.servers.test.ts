import { afterAll, beforeAll, expect, test } from "vitest";
import { THROUGH_YOGA } from "../support/both-writers.js";
import { createDatabase, describeWith, type TestDatabase } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { forestFiles, forestSql, LEAVES, serveOnSmallHeap } from "./forest.js";
import { EXCESSES, graphql, range, send } from "./requests.js";

const describeOnPostgres = await describeWith("postgres");

describeOnPostgres("the command under a 512 MB heap, with the default limits", () => {
  let database: TestDatabase;
  let server: Awaited<ReturnType<typeof serveOnSmallHeap>>;
  beforeAll(async () => {
    database = await createDatabase("postgres");
    await database.run(forestSql(LEAVES));
    server = await serveOnSmallHeap(
      writeDataspace(forestFiles(`sources: { db: { url: "${database.url}" } }`)),
    );
  });
  afterAll(async () => {
    server?.stop();
    await database.drop();
  });

  /** The other limits are met before either writer is reached. */
  const throughYoga = EXCESSES.filter(([name]) => /^(cyclic|a long alias)/.test(name)).map(
    ([name, named, request]) =>
      [`${name} through Yoga`, named, () => ({ ...request(), type: THROUGH_YOGA["content-type"] })] as const,
  );

  test.each([...EXCESSES, ...throughYoga])("refuses %s, naming %s", async (_name, named, request) => {
    const [response, health] = await Promise.all([
      send(server.url, request()),
      fetch(`${server.url}/healthz`),
    ]);
    const text = (await response.text()).slice(0, 2_000);
    expect(text).toContain("LIMIT_EXCEEDED");
    expect(text).toContain(named);
    expect(text).not.toContain('"id":');
    expect([health.status, (await fetch(`${server.url}/healthz`)).status]).toEqual([200, 200]);
  });

  test("still answers for 100,000 keys", async () => {
    const query = "query($ids: [Int!]) { leaf(where: { id: { in: $ids } }) { id getTree { name } } }";
    const { data, errors } = await (await send(server.url, graphql(query, { ids: range(100_000) }))).json();
    expect(errors).toBeUndefined();
    expect(data.leaf).toHaveLength(100_000);
  });

  test("answers a response that is just within the limits", async () => {
    const query = "{ tree(limit: 1) { getLeaves(limit: 140) { getTree { getLeaves { id treeId } } } } }";
    const { data } = await (await send(server.url, graphql(query))).json();
    expect(data.tree[0].getLeaves.at(139).getTree.getLeaves).toHaveLength(4_000);
  });
});
