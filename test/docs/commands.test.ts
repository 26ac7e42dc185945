import { Command } from "commander";
import { expect, test } from "vitest";
import { commandFactories, withDescendants } from "../../scripts/command-reference.js";
import { blocksIn, pages } from "./pages.js";

const factories = await commandFactories();

/** The real commands, which parse their arguments and then do nothing. */
function idleProgram() {
  const program = new Command("dataspace").version("0");
  for (const create of factories) program.addCommand(create());
  for (const command of withDescendants(program)) {
    command.exitOverride().configureOutput({ writeErr() {} });
    if (command.commands.length === 0) command.action(() => {});
  }
  return program;
}

/** The words after `dataspace`, unquoted, up to a comment, a pipe or a redirection. */
function argumentsOf(line: string) {
  const words: string[] = line.match(/(?:'[^']*'|"[^"]*"|[^\s'"])+/g) ?? [];
  const end = words.findIndex((word) => /^[#|<>&;]/.test(word));
  return words.slice(1, end < 0 ? undefined : end).map((word) => word.replaceAll(/(['"])(.*?)\1/g, "$2"));
}

function commandNamed(words: string[], parent = idleProgram()): Command {
  const [word, ...rest] = words;
  if (parent.commands.length === 0 || word === undefined || word.startsWith("-")) return parent;
  const command = parent.commands.find((each) => each.name() === word);
  if (!command) throw new Error(`"${parent.name()}" has no command "${word}".`);
  return commandNamed(rest, command);
}

const flagsIn = (text: string): string[] => text.match(/--[a-z-]+/g) ?? [];
const flagsOf = (command: Command) => command.options.map(({ long }) => long!);

const commandLines = blocksIn("sh", "").flatMap(({ at, text }) =>
  [...text.replaceAll("\\\n", " ").matchAll(/^(?:\$ |\w+="[^"]*" )?(dataspace .*)/gm)].map(([, line]) => ({
    at,
    line: line!,
  })),
);
const mentions = pages.flatMap((page) => page.inlineCode).filter(({ text }) => text.startsWith("dataspace "));

test.each(commandLines)("$at: the command takes $line", ({ line }) => {
  expect(() => idleProgram().parse(argumentsOf(line), { from: "user" })).not.toThrow();
});

test.each(mentions)("$at: $text names a command and its options", ({ text }) => {
  expect(flagsOf(commandNamed(argumentsOf(text)))).toEqual(expect.arrayContaining(flagsIn(text)));
});
