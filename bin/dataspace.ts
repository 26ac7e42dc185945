#!/usr/bin/env node
import { readFileSync } from "node:fs";
import { Command } from "commander";
import { checkCommand } from "./commands/check.js";
import { codegenCommand } from "./commands/codegen.js";
import { compareCommand } from "./commands/compare.js";
import { demoCommand } from "./commands/demo.js";
import { hashPasswordCommand } from "./commands/hash-password.js";
import { importCommand } from "./commands/import.js";
import { mapCommand } from "./commands/map.js";
import { newCommand } from "./commands/new.js";
import { purgeCommand } from "./commands/purge.js";
import { queryCommand } from "./commands/query.js";
import { schemaCommand } from "./commands/schema.js";
import { serveCommand } from "./commands/serve.js";
import { verifyCommand } from "./commands/verify.js";
import { wsdlCommand } from "./commands/wsdl.js";
import { examples } from "./options.js";
import { printFailure, printLine } from "./output.js";
import { packageFile } from "./package-file.js";

const { version } = JSON.parse(readFileSync(packageFile("package.json"), "utf8")) as { version: string };

const program = new Command("dataspace")
  .description("Serve a folder of XQuery data services, or a plain database, as GraphQL pushed down to SQL.")
  .version(version)
  .configureOutput({ outputError: (message) => printLine(message) })
  .addHelpText(
    "after",
    examples(
      "dataspace demo",
      "dataspace import postgres://localhost/shop --into shop --source db",
      "dataspace check shop",
      "dataspace serve shop --dev",
    ),
  );

for (const create of [
  demoCommand,
  importCommand,
  newCommand,
  checkCommand,
  serveCommand,
  queryCommand,
  compareCommand,
  verifyCommand,
  purgeCommand,
  schemaCommand,
  wsdlCommand,
  mapCommand,
  codegenCommand,
  hashPasswordCommand,
]) {
  const command = create();
  for (const each of [command, ...command.commands]) each.configureOutput(program.configureOutput());
  program.addCommand(command);
}

process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  // A reader such as `head` has seen enough.
  if (error.code !== "EPIPE") printFailure(error);
  process.exit();
});

// Commands set `process.exitCode` and return, since `process.exit` would cut output that waits in a pipe.
await program.parseAsync().catch(printFailure);
