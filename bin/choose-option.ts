import { InvalidArgumentError, Option } from "commander";
import type { Choices } from "../src/sources/choosing/stated-choice.js";

export function chooseOption(description: string): Option {
  return new Option("--choose <source=choice>", `${description}; may be repeated`).argParser(addChoice);
}

function addChoice(text: string, earlier: Choices = {}): Choices {
  const [, source, choice = ""] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (source === undefined) throw new InvalidArgumentError("Write it as SOURCE=CHOICE.");
  if (Object.hasOwn(earlier, source)) throw new InvalidArgumentError(`${source} has a choice already.`);
  return { ...earlier, [source]: choice };
}
