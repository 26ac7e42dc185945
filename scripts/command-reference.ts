import { readdirSync } from "node:fs";
import type { Argument, Command, Option } from "commander";
import { code, fenced, linkTo, referencePage, table } from "./reference-page.js";

const COMMANDS = new URL("../bin/commands/", import.meta.url);

const INTRODUCTION = `These are the commands of \`dataspace\`, with their arguments and options.
[Using the command](command-line.md) describes their output and exit codes.`;

/** The pages that explain a command. */
const TOPICS: Readonly<Record<string, string>> = {
  check: "[Checking](command-line.md#checking) and [Migrating a dataspace](../guides/migrating.md)",
  codegen: "[Code generation](../guides/codegen.md)",
  compare: "[Comparing with the old server](../guides/comparing.md)",
  "hash-password": "[Users](security.md#users)",
  import: "[Importing](import.md)",
  map: "[Writing a map](command-line.md#writing-a-map)",
  new: "[New services and relationships](../guides/scaffolding.md)",
  purge: "[Purging](caching.md#purging)",
  query: "[Querying](command-line.md#querying)",
  schema: "[GraphQL](graphql.md) and [Federation](federation.md#as-a-subgraph)",
  serve: "[Serving](command-line.md#serving) and [Operations](operations.md)",
  wsdl: "[SOAP](soap.md)",
};

/** The functions in `bin/commands` that each make a command, in the order of their files' names. */
export async function commandFactories(): Promise<(() => Command)[]> {
  const factories: (() => Command)[] = [];
  for (const file of readdirSync(COMMANDS).sort()) {
    const exported = (await import(new URL(file, COMMANDS).href)) as Record<string, () => Command>;
    for (const [name, create] of Object.entries(exported))
      if (name.endsWith("Command")) factories.push(create);
  }
  return factories;
}

export function withDescendants(command: Command): Command[] {
  return [command, ...command.commands.flatMap(withDescendants)];
}

/** The text of `docs/reference/commands.md`. */
export async function commandReference(): Promise<string> {
  const commands = (await commandFactories()).map((create) => create());
  const overview = commands.map((command) => [
    linkTo(command.name(), code(command.name())),
    sentence(command.description()),
  ]);
  return referencePage("Commands", "the help in `bin/commands`", [
    INTRODUCTION,
    table(["Command", "What it does"], overview),
    ...commands.flatMap(withDescendants).flatMap(sectionOf),
  ]);
}

function sectionOf(command: Command): string[] {
  const name = fullName(command);
  const topic = TOPICS[name];
  const opening = [
    `${command.parent ? "###" : "##"} ${name}`,
    sentence(command.description()) + (topic ? ` See ${topic}.` : ""),
  ];
  if (command.commands.length > 0) return opening;
  const [notes = "", examples] = textAfterHelp(command).split("Examples:\n");
  const rows = [
    ...command.registeredArguments.map(argumentRow),
    ...command.options.filter(({ hidden }) => !hidden).map(optionRow),
  ];
  return [
    ...opening,
    fenced("text", `dataspace ${name} ${command.usage()}`),
    table(["Argument or option", "Default", "Meaning"], rows),
    marked(notes.trim()),
    examples ? fenced("sh", examples.replaceAll(/^ +/gm, "").trim()) : "",
  ];
}

function fullName(command: Command): string {
  return command.parent ? `${fullName(command.parent)} ${command.name()}` : command.name();
}

/** Commander has no getter for what `addHelpText` added, so the help is printed without its usual part. */
function textAfterHelp(command: Command): string {
  let text = "";
  command.configureHelp({ formatHelp: () => "" }).configureOutput({ writeOut: (part) => (text += part) });
  command.outputHelp();
  return text;
}

function argumentRow(argument: Argument): string[] {
  const name = argument.name() + (argument.variadic ? "..." : "");
  return row(argument.required ? `<${name}>` : `[${name}]`, argument.required, argument);
}

function optionRow(option: Option): string[] {
  return row(option.flags, option.mandatory, option);
}

function row(
  name: string,
  required: boolean,
  { description, defaultValue, argChoices }: Argument | Option,
): string[] {
  // A default that is no plain value is told at the end of the description: "… (default: found)".
  const [, meaning = description, told = ""] = /^(.*) \(default: (.*)\)$/s.exec(description) ?? [];
  const value = String(defaultValue ?? "");
  const fallback = value ? code(value) : marked(told);
  const choices = argChoices ? ` One of ${argChoices.map(code).join(", ")}.` : "";
  return [code(name), required ? "required" : fallback, sentence(meaning) + choices];
}

/** Help is written for a terminal: "the same, with --from" becomes "The same, with `--from`." */
function sentence(help: string): string {
  return marked(
    help.replace(/^[a-z]+(?=[ ,])/, (word) => word.charAt(0).toUpperCase() + word.slice(1)),
  ).replace(/\.?$/, ".");
}

/** Puts flags, URLs, variables and placeholders in code spans, where Markdown leaves them as they are. */
function marked(help: string): string {
  return help.replaceAll(
    /`[^`]*`|--[a-z-]+|https?:\/\/\S*\w|\$\{\w+\}|\w*<\w+>|\b[A-Z]+[_=:#][A-Z_=]+\??/g,
    (found) => (found.startsWith("`") ? found : code(found)),
  );
}
