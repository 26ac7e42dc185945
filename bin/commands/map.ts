import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { Command, Option } from "commander";
import { DataspaceError } from "../../src/common/errors.js";
import { configOption, examples } from "../options.js";

interface MapOptions {
  readonly soap: "1.1" | "1.2";
  readonly out?: string;
  readonly config?: string;
}

export function mapCommand(): Command {
  return new Command("map")
    .description("write a web service map with the public functions of a service")
    .usage("[options] [dir] <service>")
    .argument("<paths...>", "the .ds file, or a dataspace and the file's path in it")
    .addOption(new Option("--soap <version>", "the SOAP version").choices(["1.1", "1.2"]).default("1.1"))
    .option("--out <file>", "a new file to write (default: standard output)")
    .addOption(configOption())
    .addHelpText(
      "after",
      examples("dataspace map shop/crm/CUSTOMER.ds --soap 1.2 --out shop/crm/CUSTOMER.ws"),
    )
    .action(makeMap);
}

async function makeMap(paths: string[], { soap, out, config }: MapOptions): Promise<void> {
  const [{ loadModel }, { explainFailure }, { writeMap }] = await Promise.all([
    import("../../src/dataspace/load/load.js"),
    import("../../src/dataspace/files/folder.js"),
    import("../../codegen/write-map.js"),
  ]);
  const file = resolve(...paths);
  const text = explainFailure(paths.join("/"), () => readFileSync(file, "utf8"));
  const directory = paths.length > 1 ? resolve(paths[0] ?? "") : rootOf(file, text);
  const model = await loadModel(directory, { config });
  const path = relative(directory, file).replaceAll(sep, "/").normalize("NFC");
  const service = model.services.find(({ module }) => module.syntax.source.path === path);
  if (!service) throw new DataspaceError("BAD_USER_INPUT", `${path} is not a data service of ${directory}.`);
  const error = model.diagnostics.find(
    (diagnostic) => diagnostic.severity === "error" && diagnostic.file === path,
  );
  if (error) throw new DataspaceError(error.code, error.message, { location: error });

  const map = writeMap(service, soap);
  if (out === undefined) process.stdout.write(map);
  else if (existsSync(out)) throw new DataspaceError("BAD_USER_INPUT", `${out} exists already.`);
  else if (!existsSync(dirname(out)))
    throw new DataspaceError("BAD_USER_INPUT", `The folder ${dirname(out)} does not exist.`);
  else writeFileSync(out, map, { flag: "wx" });
}

/** A service names its own path from the root in its namespace. Failing that, the configuration marks the root. */
function rootOf(file: string, text: string): string {
  const above: string[] = [];
  for (let folder = dirname(file); folder !== above.at(-1); folder = dirname(folder)) above.push(folder);
  const namespaceFrom = (root: string): string =>
    `ld:${relative(root, file)
      .replaceAll(sep, "/")
      .replace(/\.\w+$/, "")}`;
  return (
    above.find((root) => ['"', "'"].some((quote) => text.includes(quote + namespaceFrom(root) + quote))) ??
    above.find((root) => existsSync(join(root, "dataspace.yaml"))) ??
    process.cwd()
  );
}
