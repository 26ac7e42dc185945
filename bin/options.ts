import { Argument, Command, InvalidArgumentError, Option } from "commander";
import { editionNamed, EDITIONS } from "../src/dataspace/config/edition.js";

export function directoryArgument(): Argument {
  return new Argument("<dir>", "the dataspace's folder");
}

export function configOption(): Option {
  return new Option("--config <file>", "the configuration (default: dataspace.yaml in the dataspace)");
}

export function editionOption(description: string): Option {
  return new Option("--edition <number>", description).argParser((text) => {
    const edition = editionNamed(text);
    if (edition) return edition;
    throw new InvalidArgumentError(`The editions are ${EDITIONS.join(" and ")}.`);
  });
}

export function skipBrokenOption(): Option {
  return new Option("--skip-broken", "leave out services with errors, and those that depend on them");
}

export function pushdownOption(): Option {
  return new Option("--no-pushdown", "only scan the sources, and do everything else in memory");
}

export function portOption(): Option {
  return new Option("--port <port>", "the port to listen on; 0 picks a free one")
    .default(4000)
    .argParser((text) => {
      if (/^\d+$/.test(text) && Number(text) <= 65535) return Number(text);
      throw new InvalidArgumentError("A port is a number from 0 to 65535.");
    });
}

export function hostOption(): Option {
  return new Option("--host <host>", "the address to listen on").default("127.0.0.1");
}

const MAX_SECONDS = 86_400;

export function parseSeconds(text: string): number {
  if (Number(text) > 0 && Number(text) <= MAX_SECONDS) return Number(text);
  throw new InvalidArgumentError(`It must be a number of seconds, above 0 and up to ${MAX_SECONDS}.`);
}

export function isHttpUrl(text: string): boolean {
  return /^https?:\/\//i.test(text) && URL.canParse(text);
}

export function urlOption(): Option {
  const description = "where the server is, for WSDLs (default: publicUrl, else http://127.0.0.1:4000)";
  return new Option("--url <url>", description).argParser((text) => {
    if (isHttpUrl(text)) return text;
    throw new InvalidArgumentError("It must be an http or https URL.");
  });
}

/** A command that takes a folder and the options of `openDataspace`. */
export function openingCommand(name: string): Command {
  return new Command(name)
    .addArgument(directoryArgument())
    .addOption(configOption())
    .addOption(skipBrokenOption())
    .addOption(pushdownOption());
}

export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  ${line}`).join("\n")}`;
}
