/**
 * Runs the gateway, PostGraphile and hand-written SQL side by side; see docs/internals/performance.md.
 * `npm run bench -- [--only point,wide] [--in busy,alone,far] [--seconds 1] [--rounds 5] [--warm-up 10]`
 * `[--chinook FILE] [--chart docs/internals/performance.svg]`
 * `--against FOLDER` runs it beside the build in that checkout instead.
 */
import { writeFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { FaultProxy } from "../../test/support/fault-proxy.js";
import { ratioChart } from "./chart.js";
import { checkAnswers, post } from "./check-answers.js";
import { load, medians, type Figures } from "./load.js";
import { startServer, type Server, type ServerName } from "./servers.js";
import { createShop } from "./shop.js";
import { WORKLOADS, type Call, type Workload } from "./workloads.js";

const { values: options } = parseArgs({
  options: {
    only: { type: "string" },
    in: { type: "string" },
    seconds: { type: "string", default: "1" },
    rounds: { type: "string", default: "5" },
    // On busy cores, the compiler needs this long to optimise either server.
    "warm-up": { type: "string", default: "10" },
    chinook: { type: "string" },
    against: { type: "string" },
    chart: { type: "string" },
  },
});

interface Situation {
  readonly title: string;
  readonly clients: number;
  /** What a proxy adds to each round trip to the database. */
  readonly delayMs: number;
}

const BUSY: Situation = { title: "16 clients", clients: 16, delayMs: 0 };
const SITUATIONS: Readonly<Record<string, Situation>> = {
  busy: BUSY,
  alone: { title: "1 client", clients: 1, delayMs: 0 },
  far: { title: "1 client, 2 ms away", clients: 1, delayMs: 2 },
};

const SERVERS: readonly ServerName[] = options.against
  ? ["gateway", "other"]
  : ["floor", "gateway", "postgraphile"];

interface Entrant {
  readonly name: string;
  readonly server: Server;
  readonly call: Call;
}

async function statementsOf({ server, call }: Entrant, { variables }: Workload): Promise<number> {
  // A connection that has been idle may be checked first, which would count as a statement.
  await post(server, call, variables(2));
  const before = await server.probe();
  await post(server, call, variables(3));
  return (await server.probe()).statements - before.statements;
}

/** Prints a row for each entrant, and gives their requests per second. */
async function measure(
  workload: Workload,
  situation: Situation,
  entrants: readonly Entrant[],
): Promise<Map<string, number>> {
  const rounds = new Map(entrants.map((entrant) => [entrant, [] as Figures[]]));
  const settings = { clients: situation.clients, seconds: Number(options.seconds), folder: shop.directory };
  for (let round = 0; round < Number(options.rounds); round++)
    for (const [{ server, call }, figures] of rounds)
      figures.push(await load(server, call, workload, settings));

  const rates = new Map([...rounds].map(([{ name }, figures]) => [name, medians(figures).perSecond]));
  for (const [entrant, figures] of rounds) {
    const { perSecond, p50, p99, megabytes } = medians(figures);
    const cells = [
      perSecond.toFixed(0),
      p50.toFixed(1),
      p99.toFixed(1),
      megabytes.toFixed(0),
      // Those that Java sends are not seen.
      (await statementsOf(entrant, workload)) || "",
      ((rates.get("gateway") ?? NaN) / perSecond).toFixed(2),
    ];
    console.log(`| ${[workload.title, situation.title, entrant.name, ...cells].join(" | ")} |`);
  }
  return rates;
}

/** Each workload gets new processes, so that none inherits the heap of the one before. */
async function withEntrants(
  workload: Workload,
  delayMs: number,
  use: (entrants: readonly Entrant[]) => Promise<void>,
): Promise<void> {
  const proxy = delayMs > 0 ? await FaultProxy.start(shop.database.url) : undefined;
  proxy?.strike({ kind: "delay", ms: delayMs, direction: "toServer" });
  const starting = { url: proxy?.url, otherPackage: options.against };
  const entrants: Entrant[] = [];
  try {
    for (const name of SERVERS) {
      const call = workload.calls[name === "other" ? "gateway" : name];
      if (call) entrants.push({ name, call, server: await startServer(name, shop, starting) });
    }
    const gateway = entrants.find(({ name }) => name === "gateway")?.server;
    if (workload.baseline && gateway && !proxy) {
      const { name, call, configure } = workload.baseline;
      const server = configure ? await startServer("gateway", shop, { ...starting, configure }) : gateway;
      entrants.push({ name, call, server });
    }
    await checkAnswers(workload, entrants, shop);
    for (const { name, server, call } of entrants) {
      const seconds = name === "floor" ? 2 : Number(options["warm-up"]);
      await load(server, call, workload, { clients: BUSY.clients, seconds, folder: shop.directory });
    }
    await use(entrants);
  } finally {
    await Promise.all(entrants.map(({ server }) => server.stop()));
    proxy?.close();
  }
}

function chosen<T>(all: Readonly<Record<string, T>>, names: string | undefined): T[] {
  const known = Object.keys(all);
  return (names?.split(",") ?? known).map((name) => {
    if (all[name]) return all[name];
    throw new Error(`"${name}" is not one of ${known.join(", ")}.`);
  });
}

const [workloads, situations] = [chosen(WORKLOADS, options.only), chosen(SITUATIONS, options.in)];
const shop = await createShop(options);
try {
  console.log(
    "| Workload | Situation | Server | Requests/s | p50 ms | p99 ms | Memory MB | Statements | Gateway's ratio |",
  );
  console.log("|---|---|---|--:|--:|--:|--:|--:|--:|");
  const ratios: { label: string; ratio: number }[] = [];
  for (const workload of workloads) {
    const wanted = situations.filter((situation) => workload.isInteractive || situation === BUSY);
    for (const delayMs of new Set(wanted.map((situation) => situation.delayMs)))
      await withEntrants(workload, delayMs, async (entrants) => {
        for (const situation of wanted.filter((each) => each.delayMs === delayMs)) {
          const rates = await measure(workload, situation, entrants);
          const [ours = NaN, theirs] = [rates.get("gateway"), rates.get("postgraphile")];
          if (theirs) ratios.push({ label: `${workload.title}, ${situation.title}`, ratio: ours / theirs });
        }
      });
  }
  if (options.chart)
    writeFileSync(options.chart, ratioChart("Requests per second, as a multiple of PostGraphile's", ratios));
} finally {
  await shop.remove();
}
