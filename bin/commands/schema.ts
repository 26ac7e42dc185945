import { Command } from "commander";
import { InvalidDataspaceError } from "../../src/dataspace/invalid-dataspace-error.js";
import type { OpenOptions } from "../../src/open-dataspace.js";
import { open } from "../open.js";
import { configOption, directoryArgument, examples, skipBrokenOption } from "../options.js";

export function schemaCommand(): Command {
  return new Command("schema")
    .description("print the GraphQL schema; no database is needed")
    .addArgument(directoryArgument())
    .addOption(configOption())
    .addOption(skipBrokenOption())
    .addHelpText("after", examples("dataspace schema shop > shop.graphql"))
    .action(printSchema);
}

async function printSchema(directory: string, options: OpenOptions): Promise<void> {
  const { engine } = await open(directory, options);
  const { describeApi } = await import("../../src/graphql/schema/describe-api.js");
  const { printSdl } = await import("../../src/graphql/schema/print-sdl.js");
  const api = describeApi(engine.model, engine.facts);
  const errors = api.diagnostics.filter(({ severity }) => severity === "error");
  if (errors.length > 0) throw new InvalidDataspaceError(errors, false);
  process.stdout.write(`${printSdl(api).trimEnd()}\n`);
}
