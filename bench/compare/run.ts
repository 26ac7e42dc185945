/**
 * Runs the gateway, PostGraphile and hand-written SQL side by side; see docs/internals/performance.md.
 * `npm run bench -- [--only point,wide] [--seconds 2] [--rounds 5] [--chinook FILE] [--chart docs/internals/performance.svg]`
 * `--against FOLDER` runs it beside the build in that checkout instead.
 */
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs, promisify } from "node:util";
import { ratioChart } from "./chart.js";
import { checkAnswers, post } from "./check-answers.js";
import { startServer, type Server, type ServerName } from "./servers.js";
import { createShop } from "./shop.js";
import { WORKLOADS, type Call, type Workload } from "./workloads.js";

const CONNECTIONS = 16;
const DIFFERENT_REQUESTS = 300;
/** On busy cores, the compiler needs this long to optimise either server. */
const WARM_UP_SECONDS = { gateway: 20, other: 20, postgraphile: 20, floor: 2 };

const { values: options } = parseArgs({
  options: {
    only: { type: "string" },
    seconds: { type: "string", default: "2" },
    rounds: { type: "string", default: "5" },
    chinook: { type: "string" },
    against: { type: "string" },
    chart: { type: "string" },
  },
});

interface Figures {
  readonly perSecond: number;
  readonly p50: number;
  readonly p99: number;
  readonly megabytes: number;
}

const ENTRANTS: readonly ServerName[] = options.against
  ? ["gateway", "other"]
  : ["floor", "gateway", "postgraphile"];

let runs = 0;

async function load(server: Server, call: Call, { variables }: Workload, seconds: number): Promise<Figures> {
  const file = join(shop.directory, "bodies.txt");
  writeFileSync(
    file,
    Array.from({ length: DIFFERENT_REQUESTS }, (_, n) => call.body(variables(n))).join("\n"),
  );
  const script = fileURLToPath(new URL("load.lua", import.meta.url));
  const settings = ["-t1", `-c${CONNECTIONS}`, `-d${seconds}s`, "--timeout", "20s", "-s", script];
  const { stdout } = await promisify(execFile)("wrk", [
    ...settings,
    server.url + call.path,
    "--",
    file,
    call.type,
    String(++runs * 1e6),
  ]);
  const { requests, failures, p50, p99, seconds: taken } = JSON.parse(stdout.trim().split("\n").at(-1) ?? "");
  assert.equal(failures, 0, stdout);
  const { bytes } = await server.probe();
  // It is answered after those that were still running, which would otherwise slow the next server down.
  await post(server, call, variables(0));
  return { perSecond: requests / taken, p50, p99, megabytes: bytes / 1e6 };
}

async function statementsOf(server: Server, call: Call, { variables }: Workload): Promise<number> {
  // A connection that has been idle is checked first, which would count as a statement.
  await post(server, call, variables(2));
  const before = await server.probe();
  await post(server, call, variables(3));
  return (await server.probe()).statements - before.statements;
}

function medians(rounds: readonly Figures[]): Figures {
  const of = (key: keyof Figures): number =>
    rounds.map((round) => round[key]).sort((a, b) => a - b)[rounds.length >> 1] ?? NaN;
  return { perSecond: of("perSecond"), p50: of("p50"), p99: of("p99"), megabytes: of("megabytes") };
}

/** Prints a row for each server, and gives their requests per second. */
async function measure(
  workload: Workload,
  servers: ReadonlyMap<ServerName, Server>,
): Promise<Map<string, number>> {
  const entrants = [...servers].flatMap(([kind, server]) => {
    const call = workload.calls[kind];
    const baselines = kind === "gateway" && workload.baseline ? [workload.baseline] : [];
    return [...(call ? [{ name: kind, call }] : []), ...baselines].map((way) => ({
      ...way,
      kind,
      server,
      rounds: [] as Figures[],
    }));
  });
  for (const { kind, server, call } of entrants) await load(server, call, workload, WARM_UP_SECONDS[kind]);
  for (let round = 0; round < Number(options.rounds); round++)
    for (const { server, call, rounds } of entrants)
      rounds.push(await load(server, call, workload, Number(options.seconds)));

  const rates = new Map(entrants.map(({ name, rounds }) => [name, medians(rounds).perSecond]));
  for (const { name, server, call, rounds } of entrants) {
    const { perSecond, p50, p99, megabytes } = medians(rounds);
    const ratio = (rates.get("gateway") ?? NaN) / perSecond;
    const cells = [
      perSecond.toFixed(0),
      p50.toFixed(1),
      p99.toFixed(1),
      megabytes.toFixed(0),
      await statementsOf(server, call, workload),
    ];
    console.log(`| ${[workload.title, name, ...cells, ratio.toFixed(2)].join(" | ")} |`);
  }
  return rates;
}

/** Each workload gets new processes, so that none inherits the heap of the one before. */
async function withServers<T>(
  workload: Workload,
  use: (servers: ReadonlyMap<ServerName, Server>) => Promise<T>,
): Promise<T> {
  const servers = new Map<ServerName, Server>();
  try {
    for (const name of ENTRANTS)
      if (workload.calls[name]) servers.set(name, await startServer(name, shop, options.against));
    await checkAnswers(workload, servers, shop);
    return await use(servers);
  } finally {
    await Promise.all([...servers.values()].map((server) => server.stop()));
  }
}

const chosen = Object.entries(WORKLOADS).filter(([name]) => options.only?.split(",").includes(name) ?? true);
const shop = await createShop(options);
try {
  console.log(
    "| Workload | Server | Requests/s | p50 ms | p99 ms | Memory MB | Statements | Gateway's ratio |",
  );
  console.log("|---|---|--:|--:|--:|--:|--:|--:|");
  const ratios = [];
  for (const [, listed] of chosen) {
    const workload = { ...listed, calls: { ...listed.calls, other: listed.calls.gateway } };
    const rates = await withServers(workload, (servers) => measure(workload, servers));
    const [ours = NaN, theirs] = [rates.get("gateway"), rates.get("postgraphile")];
    if (theirs) ratios.push({ label: workload.title, ratio: ours / theirs });
  }
  if (options.chart)
    writeFileSync(options.chart, ratioChart("Requests per second, as a multiple of PostGraphile's", ratios));
} finally {
  await shop.remove();
}
