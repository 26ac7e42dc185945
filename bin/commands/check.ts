import { Command } from "commander";
import type { Diagnostic } from "../../src/common/diagnostic.js";
import type { Model } from "../../src/dataspace/model.js";
import { formatDiagnostic, formatExcerpt } from "../format-diagnostic.js";
import { configOption, directoryArgument, examples } from "../options.js";
import { plural } from "../output.js";

interface CheckOptions {
  readonly config?: string;
  readonly json?: boolean;
}

export function checkCommand(): Command {
  return new Command("check")
    .description("report every problem in a dataspace; no database is needed")
    .addArgument(directoryArgument())
    .option("--json", "print the counts and the diagnostics as JSON")
    .addOption(configOption())
    .addHelpText("after", "\nThe exit code is 1 if there are errors. Warnings do not change it.")
    .addHelpText("after", examples("dataspace check shop", "dataspace check shop --json | jq .diagnostics"))
    .action(check);
}

async function check(directory: string, options: CheckOptions): Promise<void> {
  const [{ loadModel }, { diagnose }] = await Promise.all([
    import("../../src/dataspace/load.js"),
    import("../diagnose.js"),
  ]);
  // The later stages take their input to be sound, so they look at the services that have no errors.
  const model = await loadModel(directory, { config: options.config, skipBroken: true });
  const diagnostics = await diagnose(model);
  const all = [...model.services, ...model.skipped.map(({ service }) => service)];
  const services = all.length;
  const functions = all.flatMap((service) => service.functions).length;
  const maps = model.mapFiles.length;
  const errors = diagnostics.filter(({ severity }) => severity === "error").length;
  if (errors > 0) process.exitCode = 1;

  if (options.json) {
    const entries = diagnostics.map(({ severity, code, file, line, column, message }) => ({
      severity,
      code,
      file,
      line,
      column,
      message,
    }));
    process.stdout.write(`${JSON.stringify({ services, functions, maps, diagnostics: entries }, null, 2)}\n`);
    return;
  }
  const counts = `${plural(services, "service")}, ${plural(functions, "function")}, ${plural(maps, "map")}`;
  const summary = `${counts}: ${plural(errors, "error")}, ${plural(diagnostics.length - errors, "warning")}`;
  process.stdout.write(`${[...withExcerpts(diagnostics, model), summary].join("\n\n")}\n`);
}

/** The model gives no text of the configuration, whose lines may hold passwords. */
function withExcerpts(diagnostics: readonly Diagnostic[], model: Model): string[] {
  const linesByFile = new Map<string, readonly string[] | undefined>();
  return diagnostics.map((diagnostic) => {
    const { file, line } = diagnostic;
    if (!linesByFile.has(file)) linesByFile.set(file, model.sourceOf(file)?.text.split("\n"));
    const text = linesByFile.get(file)?.[line - 1];
    return formatDiagnostic(diagnostic) + (text === undefined ? "" : `\n${formatExcerpt(text, diagnostic)}`);
  });
}
