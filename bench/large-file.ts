/**
 * Shows that a query's time grows in step with a CSV file, and that its memory does not. Run with
 * `npm run bench:files`. Each size is measured in a process of its own, in CPU time.
 */
import { execFileSync } from "node:child_process";
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { openDataspace } from "../src/index.js";

const SIZES = [100_000, 1_000_000];
const BLOCK = 10_000;
const ROUNDS = 3;
const QUERIES = {
  filter: "f:prices()[price gt 999.9 and currency eq 'EUR']",
  sum: "sum(f:prices()/price)",
  "join of 1,000 keys": "for $n in 1 to 1000 for $p in f:prices() where $p/id eq $n * 97 return $p/price",
};

interface Figures {
  readonly times: number[];
  readonly megabytes: number;
}

async function measure(directory: string): Promise<Figures> {
  const dataspace = await openDataspace(directory);
  const times: number[] = [];
  for (const query of Object.values(QUERIES)) {
    const rounds: number[] = [];
    for (let round = 0; round < ROUNDS; round++) {
      const started = process.cpuUsage();
      await dataspace.xquery(`declare namespace f = "ld:files/prices"; ${query}`, { timeoutMs: 120_000 });
      const { user, system } = process.cpuUsage(started);
      rounds.push((user + system) / 1000);
    }
    times.push(rounds.sort((a, b) => a - b)[ROUNDS >> 1] ?? NaN);
  }
  return { times, megabytes: process.resourceUsage().maxRSS / 1024 };
}

function block(first: number): string {
  const row = (id: number): string =>
    `${id},Article ${id},${["EUR", "GBP", "USD"][id % 3]},${((id * 7919) % 100_000) / 100},2025-0${1 + (id % 9)}-15\n`;
  return Array.from({ length: BLOCK }, (_, index) => row(first + index)).join("");
}

async function measureSize(size: number): Promise<Figures> {
  const into = mkdtempSync(join(tmpdir(), "large-file-"));
  try {
    const file = join(into, "prices.csv");
    writeFileSync(file, `id,name,currency,price,since\n${block(0)}`);
    const { importSource } = await import("../codegen/import/import-source.js");
    await importSource(file, { into, source: "files" });
    for (let first = BLOCK; first < size; first += BLOCK) appendFileSync(file, block(first));
    const output = execFileSync(process.execPath, [...process.execArgv, ...process.argv.slice(1), into], {
      encoding: "utf8",
    });
    return JSON.parse(output) as Figures;
  } finally {
    rmSync(into, { recursive: true });
  }
}

const directory = process.argv[2];
if (directory) console.log(JSON.stringify(await measure(directory)));
else {
  const figures: Figures[] = [];
  for (const size of SIZES) figures.push(await measureSize(size));
  Object.keys(QUERIES).forEach((name, index) => {
    const [small = NaN, large = NaN] = figures.map(({ times }) => times[index]);
    console.log(
      `${name}: ${small.toFixed(0)} ms and ${large.toFixed(0)} ms, ratio ${(large / small).toFixed(1)}`,
    );
  });
  console.log(`peak memory: ${figures.map(({ megabytes }) => `${megabytes.toFixed(0)} MB`).join(" and ")}`);
}
