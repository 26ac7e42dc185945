import { InvalidArgumentError, type Command } from "commander";
import type { CompareOptions } from "../../codegen/compare/compare.js";
import type { OpenOptions } from "../../src/open-dataspace.js";
import { open } from "../open.js";
import { examples, isHttpUrl, openingCommand, parseSeconds } from "../options.js";
import { printLine, printResult } from "../output.js";
import { withProgress } from "../progress.js";

export function compareCommand(): Command {
  return openingCommand("compare")
    .description("send saved SOAP requests to the old server and to this dataspace, and list the differences")
    .requiredOption("--against <url>", "the old server, such as http://old.example.com:7001", parseServer)
    .requiredOption("--requests <folder>", "the saved requests, an envelope in each file")
    .option("--ignore <path>", "leave out an element or attribute, such as Order/@at; may be repeated", add)
    .option("--unordered <path>", "let a repeating element come in any order; may be repeated", add)
    .option("--reads <list>", "routines, SQL statements and external functions that only read", addNames)
    .option("--writes", "also send operations that write, or may; each runs on both servers")
    .option("--header <line>", "'Name: value' for both sides, with ${VARIABLES}; may be repeated", add)
    .option("--old-header <line>", "the same, for the old server only", add)
    .option("--gateway-header <line>", "the same, for the gateway only", add)
    .option("--timeout <seconds>", "how long to wait for each answer", parseSeconds, 60)
    .option("--json", "print the result as JSON")
    .addHelpText(
      "after",
      `
COMPARE_USER and COMPARE_PASSWORD, in the environment or the dataspace's .env, log in on both
sides. COMPARE_OLD_USER, COMPARE_GATEWAY_USER and their passwords do so on one.
${examples(
  "dataspace compare shop --against http://old.example.com:7001 --requests saved",
  "dataspace compare shop --against http://old.example.com:7001 --requests saved --ignore FetchedAt --unordered Orders/Order",
)}`,
    )
    .action(run);
}

function add(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, text];
}

function addNames(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, ...text.split(",").flatMap((name) => name.trim() || [])];
}

function parseServer(text: string): string {
  if (isHttpUrl(text)) return text;
  throw new InvalidArgumentError("It must be an http or https URL.");
}

async function run(
  directory: string,
  options: CompareOptions & OpenOptions & { json?: boolean },
): Promise<void> {
  const { compare } = await import("../../codegen/compare/compare.js");
  const { formatComparison } = await import("../format-comparison.js");
  const dataspace = await open(directory, options);
  const causes = new Set<string>();
  const logError = (error: unknown): void =>
    void causes.add(error instanceof Error ? error.message : String(error));
  const comparison = await withProgress((onProgress) =>
    compare(dataspace, { ...options, onProgress, logError }),
  ).finally(() => dataspace.close());
  for (const cause of causes) printLine(`The gateway logged: ${cause}`);
  printResult(options.json ? [JSON.stringify(comparison, null, 2)] : formatComparison(comparison));
  if (!comparison.agrees) process.exitCode = 1;
}
