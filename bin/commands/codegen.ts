import { Command } from "commander";
import type { GenerateOptions } from "../../codegen/generate/generated-files.js";
import type { LoadOptions } from "../../src/dataspace/load/load.js";
import { printSkipped } from "../open.js";
import { configOption, directoryArgument, examples, skipBrokenOption, urlOption } from "../options.js";
import { plural, printLine, printResult } from "../output.js";

interface CodegenOptions extends LoadOptions, GenerateOptions {
  readonly out: string;
  readonly check?: boolean;
}

const DONE = { add: "added", change: "changed", remove: "removed" };
const FOUND = { add: "missing", change: "out of date", remove: "left over" };

export function codegenCommand(): Command {
  return new Command("codegen")
    .description("write SDL, WSDLs, TypeScript types and JSON Schemas; no database is needed")
    .addArgument(directoryArgument())
    .requiredOption("--out <dir>", "the folder to write into, created if need be")
    .option("--check", "write nothing, and fail if the folder is out of date")
    .option("--documents <paths...>", "GraphQL operations to write types for: files, or folders of them")
    .addOption(urlOption())
    .addOption(configOption())
    .addOption(skipBrokenOption())
    .addHelpText(
      "after",
      examples(
        "dataspace codegen shop --out generated --documents app/queries",
        "dataspace codegen shop --out generated --documents app/queries --check",
      ),
    )
    .action(generate);
}

async function generate(directory: string, options: CodegenOptions): Promise<void> {
  const [{ loadSoundModel }, { describeSchemas }, { breakingChanges }, { generatedFiles }, { OutputFolder }] =
    await Promise.all([
      import("../../src/dataspace/load/load.js"),
      import("../../codegen/generate/describe-schemas.js"),
      import("../../codegen/generate/breaking-changes.js"),
      import("../../codegen/generate/generated-files.js"),
      import("../../codegen/generate/output-folder.js"),
    ]);
  const { out, check } = options;
  const model = await loadSoundModel(directory, options);
  printSkipped(model);
  const schemas = describeSchemas(model);
  const folder = new OutputFolder(out);

  // These come first, since they explain the errors in the documents that they have broken.
  const breaking = breakingChanges(folder.earlierSdl() ?? schemas.sdl, schemas.sdl);
  if (breaking) printResult(breaking.map((change) => `breaking: ${change}`));
  else printLine(`warning: The earlier SDL in ${out} is not valid, so breaking changes cannot be named.`);

  const files = await generatedFiles(schemas, options);
  const changes = check ? folder.compare(files) : folder.write(files);
  printResult(changes.map(({ path, kind }) => `${path}: ${(check ? FOUND : DONE)[kind]}`));
  if (changes.length === 0) return printResult([`${out} is up to date.`]);
  if (!check) return printResult([`Generated ${plural(files.size, "file")} in ${out}.`]);
  const count = breaking?.length ? `, with ${plural(breaking.length, "breaking change")}` : "";
  printLine(`error: ${out} is out of date${count}. Run the command again without --check.`);
  process.exitCode = 1;
}
