import { Command } from "commander";
import type { EditionChange } from "../../codegen/generate/edition-changes.js";
import type { MigrationReport } from "../../codegen/report/migration-report.js";
import type { Diagnostic } from "../../src/common/diagnostic.js";
import type { OnProgress } from "../../src/common/progress.js";
import type { Edition } from "../../src/dataspace/config/edition.js";
import type { Model } from "../../src/dataspace/model/model.js";
import { formatDiagnostic, formatExcerpt } from "../format-diagnostic.js";
import { formatReport } from "../format-report.js";
import { configOption, directoryArgument, editionOption, examples } from "../options.js";
import { plural } from "../output.js";
import { withProgress } from "../progress.js";

interface CheckOptions {
  readonly config?: string;
  readonly edition?: Edition;
  readonly json?: boolean;
  readonly report?: boolean;
}

interface Findings {
  readonly model: Model;
  readonly diagnostics: readonly Diagnostic[];
  readonly report: MigrationReport | undefined;
  readonly changes: readonly EditionChange[] | undefined;
}

export function checkCommand(): Command {
  return new Command("check")
    .description("report every problem in a dataspace; no database is needed")
    .addArgument(directoryArgument())
    .option(
      "--report",
      "say what runs as it is, what needs a binding and what scans a whole table, and print a starting dataspace.yaml",
    )
    .addOption(
      editionOption("check it as if it were of this edition, and list what would change for clients"),
    )
    .option("--json", "print the counts, the diagnostics and the report as JSON")
    .addOption(configOption())
    .addHelpText("after", "\nThe exit code is 1 if there are errors. Warnings do not change it.")
    .addHelpText(
      "after",
      examples(
        "dataspace check shop",
        "dataspace check legacy --report",
        "dataspace check shop --edition 2",
        "dataspace check shop --json | jq .diagnostics",
      ),
    )
    .action(check);
}

async function examine(directory: string, options: CheckOptions, onProgress?: OnProgress): Promise<Findings> {
  onProgress?.("Starting");
  const [{ loadModel }, { inferFacts }, { diagnose }] = await Promise.all([
    import("../../src/dataspace/load/load.js"),
    import("../../src/plan/facts.js"),
    import("../../src/diagnose.js"),
  ]);
  // The later stages take their input to be sound, so they look at the services that have no errors.
  const loading = { config: options.config, skipBroken: true, onProgress };
  const model = await loadModel(directory, loading, options.edition);
  onProgress?.("Analysing functions");
  const facts = inferFacts(model);
  const diagnostics = await diagnose(model, facts, onProgress);
  let report: Findings["report"];
  if (options.report) {
    const { migrationReport } = await import("../../codegen/report/migration-report.js");
    report = await migrationReport(model, facts, onProgress);
  }
  let changes: Findings["changes"];
  // A faulty configuration is replaced by the defaults, whose changes would mislead.
  if (options.edition && model.configErrors.length === 0) {
    const { editionChanges } = await import("../../codegen/generate/edition-changes.js");
    changes = editionChanges(await loadModel(directory, loading), model, facts);
  }
  return { model, diagnostics, report, changes };
}

async function check(directory: string, options: CheckOptions): Promise<void> {
  const { model, diagnostics, report, changes } = await withProgress((onProgress) =>
    examine(directory, options, onProgress),
  );
  const all = [...model.services, ...model.skipped.map(({ service }) => service)];
  const services = all.length;
  const functions = all.flatMap((service) => service.functions).length;
  const maps = model.mapFiles.length;
  const errors = diagnostics.filter(({ severity }) => severity === "error");
  if (errors.length > 0) process.exitCode = 1;

  if (options.json) {
    const entries = diagnostics.map(({ severity, code, file, line, column, message }) => ({
      severity,
      code,
      file,
      line,
      column,
      message,
    }));
    process.stdout.write(
      `${JSON.stringify({ services, functions, maps, diagnostics: entries, report, changes }, null, 2)}\n`,
    );
    return;
  }
  const counts = `${plural(services, "service")}, ${plural(functions, "function")}, ${plural(maps, "map")}`;
  const summary = `${counts}: ${plural(errors.length, "error")}, ${plural(diagnostics.length - errors.length, "warning")}`;
  // Most warnings of an old dataspace are what the report says in fewer words.
  const hint = errors.length < diagnostics.length ? " (check without --report lists them)" : "";
  const paragraphs = report
    ? [...withExcerpts(errors, model), summary + hint, ...formatReport(report)]
    : [...withExcerpts(diagnostics, model), summary];
  if (changes) paragraphs.push(formatChanges(changes, model.config.edition));
  process.stdout.write(`${paragraphs.join("\n\n")}\n`);
}

function formatChanges(changes: readonly EditionChange[], edition: Edition): string {
  if (changes.length === 0) return `In edition ${edition}, nothing would change for clients.`;
  return [
    `In edition ${edition}, clients would meet ${plural(changes.length, "change")}:`,
    ...changes.map(({ subject, change }) => `  ${subject}: ${change}`),
  ].join("\n");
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
