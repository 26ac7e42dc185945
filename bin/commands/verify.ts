import { Command, InvalidArgumentError } from "commander";
import type { VerifyOptions } from "../../codegen/verify/verify.js";
import type { OpenOptions } from "../../src/open-dataspace.js";
import { chooseOption } from "../choose-option.js";
import { open } from "../open.js";
import { configOption, directoryArgument, examples, parseSeconds, skipBrokenOption } from "../options.js";
import { printResult } from "../output.js";
import { withProgress } from "../progress.js";

export function verifyCommand(): Command {
  return new Command("verify")
    .description("check, by reading only, that each database answers what is pushed to it as XQuery would")
    .addArgument(directoryArgument())
    .addOption(configOption())
    .addOption(skipBrokenOption())
    .option("--source <name>", "only this source")
    .addOption(chooseOption("the database to verify, for a source with `choose`"))
    .option("--columns <count>", "how many columns of each type to sample; 0 reads no table", parseCount, 2)
    .option("--timeout <seconds>", "the longest to spend on one table or type of values", parseSeconds, 120)
    .option("--json", "print the result as JSON")
    .addHelpText("after", examples("dataspace verify shop", "dataspace verify shop --source erp --json"))
    .action(run);
}

function parseCount(text: string): number {
  if (/^\d{1,6}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number, from 0 to 999999.");
}

async function run(
  directory: string,
  options: VerifyOptions & OpenOptions & { json?: boolean },
): Promise<void> {
  const { verify } = await import("../../codegen/verify/verify.js");
  const { formatVerification } = await import("../format-verification.js");
  const dataspace = await open(directory, options);
  const verification = await withProgress((onProgress) =>
    verify(dataspace, { ...options, onProgress }),
  ).finally(() => dataspace.close());
  printResult(options.json ? [JSON.stringify(verification, null, 2)] : formatVerification(verification));
  if (!verification.agrees) process.exitCode = 1;
}
