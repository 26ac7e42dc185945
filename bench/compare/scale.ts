/** Shows how time and memory grow with the size of a response. Run with `npm run bench:scale`. */
import { post } from "./check-answers.js";
import { startServer } from "./servers.js";
import { createShop } from "./shop.js";
import { WORKLOADS } from "./workloads.js";

const ROUNDS = 3;
const call = WORKLOADS.wide?.calls.gateway;

const times = [];
for (const tracks of [70_000, 700_000]) {
  const shop = await createShop({ tracks });
  const server = await startServer("gateway", shop);
  try {
    const rounds = [];
    let [length, peakBytes] = [0, 0];
    for (let round = 0; call && round < ROUNDS; round++) {
      const started = performance.now();
      ({ length } = await post(server, call, { offset: 0 }));
      rounds.push(performance.now() - started);
      if (round === 0) ({ peakBytes } = await server.probe());
    }
    const median = rounds.sort((a, b) => a - b)[ROUNDS >> 1] ?? NaN;
    times.push(median);
    const megabytes = (bytes: number): string => `${Math.round(bytes / 1e6)} MB`;
    console.log(
      `${tracks} rows: ${megabytes(length)} in ${Math.round(median)} ms; the process peaked at ${megabytes(peakBytes)}`,
    );
  } finally {
    await server.stop();
    await shop.remove();
  }
}
console.log(`Ten times the rows take ${((times[1] ?? NaN) / (times[0] ?? NaN)).toFixed(1)} times as long.`);
