import { getIntrospectionQuery } from "graphql";
import { afterAll, beforeAll, expect, test } from "vitest";
import { mockSubgraph } from "../federation/subgraphs.js";
import { writeDataspace } from "../support/dataspace.js";
import { serve, type Served } from "../support/served.js";
import { forestFiles, forestSql } from "./forest.js";
import { testHardPatterns } from "./patterns.js";
import { graphql, nest, range, send, soap, times } from "./requests.js";

let served: Served;
let birds: Awaited<ReturnType<typeof mockSubgraph>>;

beforeAll(async () => {
  birds = await mockSubgraph(
    'type Query { birds: [Bird] } type Bird @key(fields: "id") { id: Int! }',
    "Bird",
    {
      birds: () => range(1_000).map((id) => ({ id })),
    },
  );
  const settings = `sources: { db: { embedded: true, init: forest.sql } }
subgraphs: { birds: { url: "${birds.url}" } }
limits: { maxBodyBytes: 20000, maxAliases: 3, maxListLength: 5, maxFilterDepth: 6, maxConditions: 4, maxRows: 421, maxResponseBytes: 100000 }`;
  served = await serve(writeDataspace({ ...forestFiles(settings), "forest.sql": forestSql(2_000) }));
});
afterAll(async () => {
  await served.close();
  birds.close();
});

const conditions = (count: number) => times(count, (n) => `{ id: { eq: ${n} } }`);

test.each([
  [
    "maxAliases",
    3,
    (n: number) => `{ treeByKey(id: 1) { ...F } } fragment F on Tree { ${times(n, (m) => `a${m}: id`)} }`,
  ],
  ["maxListLength", 5, (n: number) => `{ tree(where: { id: { in: [${range(n)}] } }) { id } }`],
  ["maxFilterDepth", 6, (n: number) => `{ tree(where: ${nest(n - 1, "{ not: ", "{}", "}")}) { id } }`],
  ["maxConditions", 4, (n: number) => `{ tree(where: { or: [${conditions(n)}] }) { id } }`],
  // One tree, its 20 leaves, the tree for each, and n leaves for each of those: 41 + 20 n records.
  [
    "maxRows",
    19,
    (n: number) => `{ treeByKey(id: 1) { getLeaves { getTree { getLeaves(limit: ${n}) { id } } } } }`,
  ],
])("%s allows what it says, and no more", async (setting, most, query) => {
  expect((await served.graphql(query(most))).errors).toBeUndefined();
  const { data, errors } = await served.graphql(query(most + 1));
  expect(errors).toMatchObject([
    { message: expect.stringContaining(`(limits.${setting})`), extensions: { code: "LIMIT_EXCEEDED" } },
  ]);
  expect(Object.values(data ?? {}).filter(Boolean)).toEqual([]);
});

test("a body is refused by its declared length, and by its real one", async () => {
  const request = graphql(" ".repeat(20_000));
  const chunked = { method: "POST", headers: { "content-type": request.type }, duplex: "half" };
  for (const response of [
    await send(served.url, request),
    await fetch(served.url + request.path, { ...chunked, body: new Blob([request.body]).stream() }),
  ]) {
    expect(response.status).toBe(413);
    expect(await response.text()).toContain("limits.maxBodyBytes");
  }
});

test("a list in a variable has the configured limit", async () => {
  const rows = range(6).map((id) => ({ id }));
  const { errors } = await served.graphql(
    "query($r: [_Any!]!) { _entities(representations: $r) { __typename } }",
    { r: rows },
  );
  expect(errors[0].message).toContain("limits.maxListLength");
});

test("SOAP has the configured limits", async () => {
  expect((await send(served.url, soap("getTrees"))).status).toBe(200);
  expect(await (await send(served.url, soap("getTrees", "<a/>".repeat(6)))).text()).toContain(
    "limits.maxListLength",
  );
});

test("records from another subgraph count", async () => {
  expect(await served.graphql("{ birds { id } }")).toEqual({
    data: null,
    errors: [{ message: expect.stringContaining("limits.maxRows"), extensions: { code: "LIMIT_EXCEEDED" } }],
  });
});

test("introspection passes", async () => {
  const everything = { specifiedByUrl: true, directiveIsRepeatable: true, inputValueDeprecation: true };
  const { data, errors } = await served.graphql(getIntrospectionQuery(everything));
  expect(errors).toBeUndefined();
  expect(data.__schema.queryType.name).toBe("Query");
});

test("a fragment inside itself is a mistake, not an excess", async () => {
  const { errors } = await served.graphql(
    "{ tree { ...F } } fragment F on Tree { getLeaves { getTree { ...F } } }",
  );
  expect(errors[0].extensions.code).toBe("GRAPHQL_VALIDATION_FAILED");
});

testHardPatterns(() => served);
