import { Command } from "commander";
import { refuseErrors } from "../../src/dataspace/invalid-dataspace-error.js";
import type { LoadOptions } from "../../src/dataspace/load.js";
import { printSkipped } from "../open.js";
import { configOption, directoryArgument, examples, skipBrokenOption } from "../options.js";

export function schemaCommand(): Command {
  return new Command("schema")
    .description("print the GraphQL schema; no database is needed")
    .addArgument(directoryArgument())
    .option("--subgraph", "print it with Apollo Federation's directives")
    .addOption(configOption())
    .addOption(skipBrokenOption())
    .addHelpText("after", examples("dataspace schema shop > shop.graphql"))
    .action(printSchema);
}

async function printSchema(
  directory: string,
  options: LoadOptions & { readonly subgraph?: boolean },
): Promise<void> {
  const [{ loadSoundModel }, { inferFacts }, { describeApi }, { printSdl }, { checkMarks, subgraphSdl }] =
    await Promise.all([
      import("../../src/dataspace/load.js"),
      import("../../src/plan/facts.js"),
      import("../../src/graphql/schema/describe-api.js"),
      import("../../src/graphql/schema/print-sdl.js"),
      import("../../src/federation/subgraph-sdl.js"),
    ]);
  const model = await loadSoundModel(directory, options);
  printSkipped(model);
  const api = describeApi(model, inferFacts(model));
  refuseErrors([...api.diagnostics, ...checkMarks(model, api)]);
  process.stdout.write(`${(options.subgraph ? subgraphSdl(model, api) : printSdl(api)).trimEnd()}\n`);
}
