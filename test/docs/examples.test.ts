import { join } from "node:path";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { reviewsSubgraph } from "../../dataspaces/reviews/subgraph.js";
import { readConfigFile } from "../../src/dataspace/config/read-config.js";
import { parseModule } from "../../src/xquery/syntax/parser.js";
import { listen } from "../federation/subgraphs.js";
import { ROOT } from "../support/command-line.js";
import { serve, type Served } from "../support/served.js";
import { blocks, blocksIn, type Block } from "./pages.js";

const RETAIL = join(ROOT, "dataspaces/retail");

let retail: Served;
let federated: Served;
let reviews: Awaited<ReturnType<typeof listen>>;

beforeAll(async () => {
  retail = await serve(RETAIL);
  await retail.dataspace.engine.connect();
  reviews = await listen(reviewsSubgraph());
  vi.stubEnv("REVIEWS_URL", reviews.url);
  const config = join(ROOT, "dataspaces/reviews/gateway.yaml");
  federated = await serve(RETAIL, { config, inherit: retail.dataspace });
});

afterAll(async () => {
  await federated.close();
  await reviews.close();
  await retail.close();
});

const moduleOf = ({ at, text }: Block) => parseModule({ path: at, text }, () => {});

function isProlog(block: Block) {
  const { body, functions } = moduleOf(block);
  return !body && functions.length === 0;
}

/** Writes come last, so that each read sees the data that the demo starts with. */
const writes = ({ text }: Block) => /^(mutation|declare procedure)\b/m.test(text);

const queries = blocksIn("graphql", "xquery")
  .filter((block) => block.language === "graphql" || moduleOf(block).body)
  .sort((one, other) => Number(writes(one)) - Number(writes(other)));

function resultOf(query: Block) {
  const next = blocks[blocks.indexOf(query) + 1];
  return next?.mark === "result" && next.page === query.page ? next : undefined;
}

async function checkGraphql(query: Block) {
  const response = await (query.mark === "federated" ? federated : retail).graphql(query.text);
  const result = resultOf(query);
  expect(response).toEqual(result ? JSON.parse(result.text) : { data: expect.any(Object) });
  // An example that finds nothing shows nothing.
  for (const value of Object.values(response.data)) expect([null, []]).not.toContainEqual(value);
}

async function checkXQuery(query: Block) {
  const prologs = blocks
    .slice(0, blocks.indexOf(query))
    .filter((block) => block.page === query.page && block.language === "xquery" && isProlog(block));
  const xml = await retail.xquery([...prologs, query].map(({ text }) => text).join("\n"));
  const result = resultOf(query);
  // A page may put each element on a line of its own.
  if (result) expect(xml).toBe(result.text.replaceAll(/>\n\s*</g, "><"));
  else expect(xml).not.toBe("");
}

test.each(queries)("$at: the query runs on retail, with the result shown", (query) =>
  query.language === "graphql" ? checkGraphql(query) : checkXQuery(query),
);

test("every result follows a query that is run", () => {
  const results = blocks.filter(({ mark }) => mark === "result");
  expect(results).not.toEqual([]);
  expect(queries.flatMap((query) => resultOf(query) ?? [])).toHaveLength(results.length);
});

const excerpts = blocksIn("xquery").filter((block) => !queries.includes(block));
const UNDECLARED_PREFIX = "XPST0081";

test.each(excerpts)("$at: the excerpt parses, though it may leave out its namespaces", ({ at, text }) => {
  const report = vi.fn();
  parseModule({ path: at, text }, report);
  expect(report.mock.calls.filter(([{ code }]) => code !== UNDECLARED_PREFIX)).toEqual([]);
});

test.each(blocksIn("yaml"))("$at: the YAML is a valid configuration", ({ at, text }) => {
  const report = vi.fn();
  readConfigFile({ path: at, text }, report);
  expect(report.mock.calls).toEqual([]);
});
