/**
 * Shows that memory is flat over 200,000 requests whose texts all differ. Run with
 * `node --expose-gc --max-old-space-size=512 --import tsx bench/flat-memory.ts`; it needs the tests' PostgreSQL server.
 */
import { once } from "node:events";
import { Agent, request, type IncomingMessage } from "node:http";
import { text } from "node:stream/consumers";
import { required } from "../src/common/errors.js";
import { createGateway, openDataspace } from "../src/index.js";
import { withForest } from "./forest.js";

const ROUNDS = 10;
const REQUESTS_PER_ROUND = 20_000;
const CLIENTS = 8;

/** Each query, and what its answer must hold. */
const KINDS: readonly ((n: number) => readonly [string, string])[] = [
  (n) => [`query Q${n} { a${n}: treeByKey(id: ${1 + (n % 100)}) { name } }`, "aaa!"],
  (n) => [
    `{ tree(limit: 1, where: { name: { neq: "${n}" } }) { getLeaves(limit: 2) { leaf${n}: id } } }`,
    `leaf${n}`,
  ],
  (n) => [`{ tree(where: { id: { eq: 1 }, name: { matches: "!1$|${n}" } }) { name } }`, "aaa!"],
  (n) => [`{ tree(where: { id: { eq: 1 }, name: { like: "%${n}" } }) { name } }`, '"data"'],
  (n) => [`{ __typename } # ${n} ${"x".repeat(n % 997 === 0 ? 1_000_000 : 100)}`, "Query"],
  (n) => [`{ tree { unknown${n} } }`, "GRAPHQL_VALIDATION_FAILED"],
  (n) => [`{ tree { ${n}`, "GRAPHQL_PARSE_FAILED"],
];

const collect = required(globalThis.gc, "--expose-gc");
const agent = new Agent({ keepAlive: true });

async function ask(url: string, n: number): Promise<void> {
  const [query, expected] = required(KINDS[n % KINDS.length], "kind of query")(n);
  const headers = { "content-type": "application/json" };
  const sent = request(`${url}/graphql`, { method: "POST", headers, agent }).end(JSON.stringify({ query }));
  const [response] = (await once(sent, "response")) as [IncomingMessage];
  const answer = await text(response);
  if (!answer.includes(expected)) throw new Error(`${query.slice(0, 200)}: ${answer}`);
}

await withForest(1_000, async (directory) => {
  const dataspace = await openDataspace(directory);
  const gateway = await createGateway(dataspace);
  try {
    const url = await gateway.listen({ port: 0 });
    let count = 0;
    for (let round = 1; round <= ROUNDS; round++) {
      const client = async (): Promise<void> => {
        while (count < round * REQUESTS_PER_ROUND) await ask(url, count++);
      };
      await Promise.all(Array.from({ length: CLIENTS }, client));
      collect();
      const { heapUsed, rss } = process.memoryUsage();
      console.log(
        `${count} requests: heap ${(heapUsed / 1e6).toFixed(1)} MB, resident ${(rss / 1e6).toFixed(0)} MB`,
      );
    }
  } finally {
    agent.destroy();
    await gateway.close();
    await dataspace.close();
  }
});
