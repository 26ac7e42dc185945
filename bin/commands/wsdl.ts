import { Command } from "commander";
import { DataspaceError } from "../../src/common/errors.js";
import { didYouMean } from "../../src/common/suggest.js";
import type { LoadOptions } from "../../src/dataspace/load/load.js";
import { printSkipped } from "../open.js";
import { configOption, directoryArgument, examples, skipBrokenOption, urlOption } from "../options.js";

interface WsdlOptions extends LoadOptions {
  readonly url?: string;
}

export function wsdlCommand(): Command {
  return new Command("wsdl")
    .description("print the WSDL of a web service map; no database is needed")
    .addArgument(directoryArgument())
    .argument("<map>", "the .ws file, relative to the dataspace")
    .addOption(urlOption())
    .addOption(configOption())
    .addOption(skipBrokenOption())
    .addHelpText(
      "after",
      examples("dataspace wsdl shop api/Orders.ws --url https://shop.example.com > Orders.wsdl"),
    )
    .action(printWsdl);
}

async function printWsdl(directory: string, path: string, options: WsdlOptions): Promise<void> {
  const [{ loadSoundModel }, { mapNamed }, { publishedWsdl }] = await Promise.all([
    import("../../src/dataspace/load/load.js"),
    import("../../src/soap/addresses.js"),
    import("../../codegen/generate/published-wsdl.js"),
  ]);
  const model = await loadSoundModel(directory, options);
  printSkipped(model);
  const map = mapNamed(
    model,
    path
      .normalize("NFC")
      .replaceAll("\\", "/")
      .replace(/^(ld:|\.\/)/, ""),
  );
  if (!map) {
    const hint = didYouMean(
      path,
      model.maps.map((known) => known.path),
    );
    throw new DataspaceError(
      "BAD_USER_INPUT",
      `${directory} has no map ${path}. The path is relative to the dataspace.${hint}`,
    );
  }
  process.stdout.write(publishedWsdl(model, map, options.url));
}
