import { InvalidArgumentError, Option, type Command } from "commander";
import type { ServeOptions } from "../../src/server/process/serving.js";
import { examples, openingCommand, hostOption, portOption } from "../options.js";
import { terminalReporter } from "../terminal-reporter.js";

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
  const { runServer } = await import("../../src/server/process/run-server.js");
  await runServer(directory, options, terminalReporter(options));
}
