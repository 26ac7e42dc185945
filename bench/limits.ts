/**
 * Times the refusal of each excess by the command under a 512 MB heap, and the slowest answer of /healthz meanwhile.
 * Run with `npx tsx bench/limits.ts`; it needs Linux and the tests' PostgreSQL server.
 */
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { LEAVES, serveOnSmallHeap } from "../test/limits/forest.js";
import { EXCESSES, graphql, send, type Sent } from "../test/limits/requests.js";
import { withForest } from "./forest.js";

async function timed(url: string, request: Sent): Promise<{ text: string; ms: number; healthMs: number }> {
  const started = performance.now();
  let ms: number | undefined;
  const answer = send(url, request)
    .then((response) => response.text())
    .finally(() => (ms = performance.now() - started));
  let healthMs = 0;
  while (ms === undefined) {
    const asked = performance.now();
    await (await fetch(`${url}/healthz`)).text();
    healthMs = Math.max(healthMs, performance.now() - asked);
    await sleep(10);
  }
  return { text: await answer, ms, healthMs };
}

/** What the server has used on all its threads. Other work on the machine inflates this less than the clock. */
function processorMs(pid: number | undefined): number {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, "utf8").replace(/.*\) /, "").split(" ").slice(11);
  return 10 * (Number(user) + Number(system));
}

await withForest(LEAVES, async (directory) => {
  const server = await serveOnSmallHeap(directory);
  try {
    await timed(server.url, graphql("{ tree { id } }"));
    console.log(" refusal  /healthz processor");
    for (const [name, named, request] of EXCESSES) {
      const before = processorMs(server.pid);
      const { text, ms, healthMs } = await timed(server.url, request());
      if (!text.includes(named)) throw new Error(`Not refused: ${name}: ${text.slice(0, 300)}`);
      const times = [ms, healthMs, processorMs(server.pid) - before];
      console.log(`${times.map((time) => `${time.toFixed(0).padStart(5)} ms`).join("  ")}  ${name}`);
    }
  } finally {
    server.stop();
  }
});
