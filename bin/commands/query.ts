import { InvalidArgumentError, Option, type Command } from "commander";
import type { SourceFile } from "../../src/common/location.js";
import { chooseOption } from "../choose-option.js";
import { open } from "../open.js";
import { examples, openingCommand } from "../options.js";
import type { QueryOptions } from "../query-options.js";

export function queryCommand(): Command {
  return openingCommand("query")
    .description("run one GraphQL operation or XQuery, with no server")
    .addOption(new Option("--graphql <text>", "a GraphQL operation, or @FILE").conflicts("xquery"))
    .option("--xquery <text>", "an XQuery, or @FILE")
    .option("--var <name=value>", "set a variable; may be repeated", addVariable)
    .addOption(
      new Option("--operation <name>", "the GraphQL operation to run, of several").conflicts("xquery"),
    )
    .addOption(chooseOption("the database of a source that has several"))
    .option("--explain", "show the plan, the SQL, and what ran in memory")
    .addHelpText(
      "after",
      examples(
        "dataspace query shop --graphql '{ customer(limit: 2) { lastName } }' --explain",
        `dataspace query shop --graphql @orders.graphql --var limit=5 --var 'where={"state": {"eq": "CA"}}'`,
        "dataspace query shop --xquery 'declare variable $n as xs:int external; $n * 2' --var n=21",
      ),
    )
    .action(query);
}

function addVariable(text: string, earlier: QueryOptions["var"]): QueryOptions["var"] {
  const [, name, value = ""] = /^\$?([^=]+)=(.*)$/s.exec(text) ?? [];
  if (name === undefined) throw new InvalidArgumentError("Write it as NAME=VALUE.");
  return new Map(earlier).set(name, [...(earlier?.get(name) ?? []), value]);
}

async function query(directory: string, options: QueryOptions, command: Command): Promise<void> {
  const given =
    options.graphql ?? options.xquery ?? command.error("error: give a query with --graphql or --xquery");
  const source = await readQuery(given);
  const { run } = await (options.graphql === undefined
    ? import("../run-xquery.js")
    : import("../run-graphql.js"));
  const dataspace = await open(directory, options);
  try {
    await run(dataspace, source, options);
  } finally {
    await dataspace.close();
  }
}

async function readQuery(given: string): Promise<SourceFile> {
  if (!given.startsWith("@")) return { path: "query", text: given };
  const { readSourceFile } = await import("../../src/dataspace/files/folder.js");
  return readSourceFile(given.slice(1));
}
