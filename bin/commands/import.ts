import { delimiter, resolve } from "node:path";
import { Command, InvalidArgumentError } from "commander";
import type { ImportOptions } from "../../codegen/import/import-options.js";
import { configOption, editionOption, examples } from "../options.js";
import { plural, printLine } from "../output.js";
import { withProgress } from "../progress.js";

export function importCommand(): Command {
  return new Command("import")
    .description(
      "Write physical services for a database's tables and views, a file or a WSDL. Run it again to follow changes; your edits stay.",
    )
    .argument(
      "<from>",
      "a postgres://, mysql://, mariadb:// or jdbc: URL, a WSDL's file or URL, or a CSV, fixed-width or XML file",
    )
    .requiredOption("--into <dir>", "the dataspace's folder, created if need be")
    .requiredOption("--source <name>", "the source's name, and the folder for its services")
    .option("--schema <schema>", "the schema to read (default: the one imported before, or the connection's)")
    .option("--tables <names>", "only these tables and views, separated by commas", addNames)
    .option("--reads <names>", "the operations or routines that only read, separated by commas", addNames)
    .option("--routines", "stored functions and procedures too")
    .option("--writable", "make the procedures public")
    .option("--classpath <jar>", "the JDBC driver's jar, for a jdbc: URL; repeat it for more", addPaths)
    .option("--dialect <name>", "the SQL to write for a jdbc: URL (default: from the URL)")
    .option("--driver <class>", "the JDBC driver's class, if it does not register itself")
    .option("--header", "a file's first record names its columns, even if they look like values")
    .option("--no-header", "a file's first record holds values")
    .option("--delimiter <text>", "what separates a file's fields (default: found)")
    .option("--quote <character>", "what quotes a file's fields, or nothing (default: the double quote)")
    .option("--widths <numbers>", "a fixed-width file's column widths, separated by commas", (text) =>
      text.split(",").map(Number),
    )
    .option("--skip-lines <count>", "the lines to pass over at the top of a file", Number)
    .option("--encoding <name>", "a file's encoding (default: found)")
    .option("--decimal-separator <mark>", "a point or a comma, where a file leaves it open")
    .option("--date-order <order>", "DMY or MDY, where a file leaves it open")
    .option("--null-values <texts>", "what stands for no value in a file, separated by commas", (text) =>
      text.split(","),
    )
    .option("--total-row <skip|keep>", "what to do with a file's last row where it looks like a total")
    .addOption(editionOption("the edition of a new dataspace (default: 1)"))
    .addOption(configOption())
    .addHelpText(
      "after",
      examples(
        "dataspace import postgres://ana@localhost/shop --into shop --source db --edition 2",
        "dataspace import mysql://ana@localhost/crm --into shop --source crm --tables customer,address",
        "dataspace import jdbc:oracle:thin:ana/secret@//localhost/ERP --into shop --source erp --classpath ojdbc11.jar",
        "dataspace import rates.wsdl --into shop --source rates --reads getRate",
        "dataspace import shop/data/prices.csv --into shop --source files",
      ),
    )
    .action(async (from: string, options: ImportOptions) => {
      const { importSource } = await import("../../codegen/import/import-source.js");
      const config = options.config && resolve(options.config);
      const { services, changes, warnings, startedWithoutEdition } = await withProgress((onProgress) =>
        importSource(from, { ...options, config, onProgress }),
      );
      for (const warning of warnings) printLine(`warning: ${warning}`);
      const outcome = changes.length > 0 ? "." : "; nothing changed.";
      const summary = `Imported ${plural(services, "service")} into ${options.into}${outcome}`;
      process.stdout.write(`${[...changes, summary].join("\n")}\n`);
      if (startedWithoutEdition)
        printLine(
          "hint: This dataspace is of edition 1. For better defaults, start a new one with --edition 2.",
        );
    });
}

function addPaths(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, ...text.split(delimiter).filter((path) => path !== "")];
}

/** A name that holds a comma goes in double quotes, as in SQL. */
function addNames(text: string, earlier: readonly string[] = []): string[] {
  const names = [...text.matchAll(/\s*"((?:[^"]|"")+)"\s*(?=,|$)|[^,]+/g)]
    .map(([bare, quoted]) => quoted?.replaceAll('""', '"') ?? bare.trim())
    .filter((name) => name !== "");
  if (names.length === 0) throw new InvalidArgumentError("Give at least one name.");
  return [...earlier, ...names];
}
