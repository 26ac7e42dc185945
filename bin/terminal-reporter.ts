import { InvalidDataspaceError } from "../src/dataspace/load/invalid-dataspace-error.js";
import type { Dataspace } from "../src/open-dataspace.js";
import type { Reporter, ServeOptions } from "../src/server/process/serving.js";
import { shortAddressOf } from "../src/soap/addresses.js";
import { formatDiagnostic } from "./format-diagnostic.js";
import { printSkipped } from "./open.js";
import { plural, printLine } from "./output.js";

/** What `serve` prints beside its log. */
export function terminalReporter(options: ServeOptions): Reporter {
  return {
    opened: ({ engine }) => printSkipped(engine.model),
    listening: (dataspace, url) => announce(dataspace, url, options),
    reloaded: ({ name, engine }) =>
      printLine(`Reloaded ${name} (${plural(engine.model.services.length, "service")}).`),
    refused: printRefusal,
    warn: printLine,
  };
}

function announce({ name, diagnostics, engine }: Dataspace, url: string, { dev }: ServeOptions): void {
  const warnings = diagnostics.filter(({ severity }) => severity === "warning").length;
  if (warnings > 0) printLine(`${name} has ${plural(warnings, "warning")}; see \`dataspace check\`.`);
  const lines = [
    `Serving ${name} (${plural(engine.model.services.length, "service")})`,
    `  GraphQL  ${url}/graphql`,
  ];
  if (dev) lines.push(`  Console  ${url}/console`, `  XQuery   ${url}/xquery`);
  for (const map of engine.model.maps)
    lines.push(`  SOAP     ${url}${shortAddressOf(engine.model, map)}?WSDL`);
  process.stdout.write(`${lines.join("\n")}\n`);
}

function printRefusal(error: unknown): void {
  const reasons =
    error instanceof InvalidDataspaceError
      ? error.diagnostics.map(formatDiagnostic)
      : [`error: ${error instanceof Error ? error.message : String(error)}`];
  for (const line of [...reasons, "Not reloaded: the last good version is still being served."])
    printLine(line);
}
