import { Command } from "commander";
import type { LoadOptions } from "../../src/dataspace/load/load.js";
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
  const [{ loadSoundModel }, { describeSchemas }] = await Promise.all([
    import("../../src/dataspace/load/load.js"),
    import("../../codegen/generate/describe-schemas.js"),
  ]);
  const model = await loadSoundModel(directory, options);
  printSkipped(model);
  const { sdl, subgraph } = describeSchemas(model);
  process.stdout.write(options.subgraph ? subgraph() : sdl);
}
