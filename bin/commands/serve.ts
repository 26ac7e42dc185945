import cluster from "node:cluster";
import { setFlagsFromString } from "node:v8";
import { InvalidArgumentError, Option, type Command } from "commander";
import type { Gateway } from "../../src/index.js";
import type { Dataspace, OpenOptions } from "../../src/open-dataspace.js";
import { shortAddressOf } from "../../src/soap/addresses.js";
import { logOutput } from "../log-output.js";
import { open } from "../open.js";
import { examples, openingCommand, hostOption, portOption } from "../options.js";
import { plural, printLine } from "../output.js";
import { Reloader } from "../reload.js";
import { checkShareable, reportReady, shareMetrics, superviseWorkers } from "../workers.js";

export interface ServeOptions extends OpenOptions {
  readonly port: number;
  readonly host: string;
  readonly dev?: boolean;
  readonly workers?: number;
}

const STOP_SIGNALS = ["SIGINT", "SIGTERM"] as const;

export function serveCommand(): Command {
  return openingCommand("serve")
    .description("serve a dataspace as GraphQL and SOAP")
    .addOption(portOption())
    .addOption(hostOption())
    .option("--dev", "add the console, explain, ad hoc XQuery, detailed errors and reload on change")
    .addOption(workersOption())
    .addHelpText(
      "after",
      examples(
        "dataspace serve shop --dev",
        "dataspace serve shop --host 0.0.0.0 --port 8080 --config production.yaml",
      ),
    )
    .action(serve);
}

function workersOption(): Option {
  return new Option("--workers <count>", "serve from this many processes")
    .conflicts("dev")
    .argParser((text) => {
      if (/^[1-9]\d{0,2}$/.test(text)) return Number(text);
      throw new InvalidArgumentError("A count is a number from 1 to 999.");
    });
}

export async function serve(directory: string, options: ServeOptions): Promise<void> {
  const { workers = 1 } = options;
  if (workers > 1 && cluster.isPrimary) return superviseWorkers(workers);
  try {
    await serveHere(directory, options, workers > 1);
  } finally {
    // The channel to the supervisor would keep a worker alive.
    if (workers > 1) process.channel?.unref();
  }
}

async function serveHere(directory: string, options: ServeOptions, isWorker: boolean): Promise<void> {
  // V8 guesses from loading, or from a burst, that some objects live long, and from then on makes them in the old
  // generation. Each keeps its finished request alive there, which doubles the time spent collecting garbage.
  setFlagsFromString("--no-allocation-site-pretenuring");
  const dataspace = await open(directory, options);
  let gateway: Gateway | undefined;
  let reloader: Reloader | undefined;
  try {
    const { createGateway } = await import("../../src/server/gateway.js");
    const { checkExposure } = await import("../../src/server/listen.js");
    const { host, dev = false } = options;
    checkExposure(dataspace.engine.model, { host, dev });
    if (isWorker) await checkShareable(dataspace);
    const sharing = isWorker ? shareMetrics : undefined;
    gateway = await createGateway(dataspace, {
      dev,
      log: logOutput(),
      processMetrics: true,
      shareMetrics: sharing,
    });
    await dataspace.engine.connect();
    const url = await gateway.listen(options);
    reloader = new Reloader(gateway, dataspace, options);
    await reloader.start();
    const stopped = stopSignal(isWorker);
    if (!isWorker || cluster.worker?.id === 1) announce(dataspace, url, options);
    if (isWorker) reportReady();
    const signal = await stopped;
    // Whoever presses Ctrl-C has no load balancer to wait for.
    await Promise.all([reloader.stop(), signal === "SIGTERM" ? gateway.drain() : gateway.close()]);
  } catch (error) {
    await gateway?.close();
    throw error;
  } finally {
    await (reloader?.dataspace ?? dataspace).close();
  }
}

function announce({ name, diagnostics, engine }: Dataspace, url: string, { dev }: ServeOptions): void {
  const warnings = diagnostics.filter(({ severity }) => severity === "warning").length;
  if (warnings > 0) printLine(`${name} has ${plural(warnings, "warning")}; see \`dataspace check\`.`);
  const lines = [
    `Serving ${name} (${plural(engine.model.services.length, "service")})`,
    `  GraphQL  ${url}/graphql`,
  ];
  if (dev) lines.push(`  Console  ${url}/console`, `  XQuery   ${url}/xquery`);
  for (const map of engine.model.maps)
    lines.push(`  SOAP     ${url}${shortAddressOf(engine.model, map)}?WSDL`);
  process.stdout.write(`${lines.join("\n")}\n`);
}

/** A second signal ends the process at once, except a worker, which may get one both directly and from its supervisor. */
function stopSignal(isWorker: boolean): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    const stop = (received: NodeJS.Signals): void => {
      if (!isWorker) for (const signal of STOP_SIGNALS) process.off(signal, stop);
      resolve(received);
    };
    for (const signal of STOP_SIGNALS) process.on(signal, stop);
  });
}
