import { Command, InvalidArgumentError } from "commander";
import type { Scaffold } from "../../codegen/scaffold/apply-scaffold.js";
import type { RelationshipOptions } from "../../codegen/scaffold/new-relationship.js";
import type { ServiceOptions } from "../../codegen/scaffold/new-service.js";
import type { TypeOptions } from "../../codegen/scaffold/new-type.js";
import type { Model } from "../../src/dataspace/model/model.js";
import type { Facts } from "../../src/plan/facts.js";
import { configOption, directoryArgument, examples } from "../options.js";
import { plural, printLine, printResult } from "../output.js";

interface Configured {
  readonly config?: string;
}

export function newCommand(): Command {
  return new Command("new")
    .description("write a logical service, the type that a function returns, or a relationship")
    .addCommand(serviceCommand())
    .addCommand(typeCommand())
    .addCommand(relationshipCommand());
}

function serviceCommand(): Command {
  return new Command("service")
    .description("write a logical service with its XSD and key")
    .addArgument(directoryArgument())
    .argument("<service>", "the new service's path in the dataspace, such as views/Client")
    .option("--from <service>", "the service to read its records from")
    .option(
      "--fields <list>",
      "with --from, each is PATH or NAME=PATH; without, NAME:TYPE or NAME:TYPE?",
      addItems,
    )
    .option("--key <list>", "the key's fields (default: the key of --from, else the first field)", addItems)
    .addOption(configOption())
    .addHelpText(
      "after",
      examples(
        "dataspace new service shop views/Client --from crm/CUSTOMER --fields Id=CUSTOMER_ID,Name=LAST_NAME",
        "dataspace new service shop views/Rate --fields 'Code:string,Day:date,Value:decimal?' --key Code,Day",
      ),
    )
    .action(async (directory: string, path: string, options: ServiceOptions & Configured) => {
      const { newService } = await import("../../codegen/scaffold/new-service.js");
      await scaffold(directory, options, (model, facts) => newService(model, facts, path, options));
    });
}

function typeCommand(): Command {
  return new Command("type")
    .description("write the XSD of what a function constructs, and make the function return it")
    .addArgument(directoryArgument())
    .argument("<service>", "the service's path in the dataspace")
    .argument("<function>", "the function's name, or NAME#ARITY")
    .option("--force", "replace the schema if it exists")
    .addOption(configOption())
    .addHelpText("after", examples("dataspace new type shop views/Client getClients"))
    .action(async (directory: string, service: string, name: string, options: TypeOptions & Configured) => {
      const { newType } = await import("../../codegen/scaffold/new-type.js");
      await scaffold(directory, options, (model) => newType(model, service, name, options));
    });
}

function relationshipCommand(): Command {
  return new Command("relationship")
    .description("add a navigation function to each of two services")
    .addArgument(directoryArgument())
    .argument("<from>", "a service's path in the dataspace")
    .argument("<to>", "the other service's path")
    .option(
      "--on <list>",
      "the fields that match: each is FROM_FIELD=TO_FIELD, or one name for both",
      addItems,
    )
    .option("--via <function>", "the second service's read function to call, as NAME or NAME#ARITY")
    .option("--args <list>", "PARAMETER=FIELD for each of its parameters", addItems)
    .option("--inverse-via <function>", "the first service's read function, for the way back")
    .option("--inverse-args <list>", "PARAMETER=FIELD for each of its parameters", addItems)
    .option("--name <role>", "names the first service's function get<role> (default: the other's name)")
    .option("--inverse-name <role>", "names the second service's function likewise")
    .addOption(configOption())
    .addHelpText(
      "after",
      examples(
        "dataspace new relationship shop views/Client orders/CUSTOMER_ORDER --on Id=CUSTOMER_ID --name Orders",
        "dataspace new relationship shop views/Client views/Profile --via getProfile --args id=Id",
      ),
    )
    .action(
      async (directory: string, from: string, to: string, options: RelationshipOptions & Configured) => {
        const { newRelationship } = await import("../../codegen/scaffold/new-relationship.js");
        await scaffold(directory, options, (model, facts) =>
          newRelationship(model, facts, from, to, options),
        );
      },
    );
}

function addItems(text: string, earlier: readonly string[] = []): string[] {
  const items = text.split(",").flatMap((item) => item.trim() || []);
  if (items.length === 0) throw new InvalidArgumentError("Give at least one field.");
  return [...earlier, ...items];
}

async function scaffold(
  directory: string,
  { config }: Configured,
  scaffoldFor: (model: Model, facts: Facts) => Scaffold,
): Promise<void> {
  const { applyScaffold } = await import("../../codegen/scaffold/apply-scaffold.js");
  const { summary, breaking } = await applyScaffold(directory, config, scaffoldFor);
  printResult(summary);
  const example = breaking.find((change) => change.startsWith("Query.")) ?? breaking[0];
  if (example === undefined) return;
  const advice = "To keep the old names, pin them with typeName and fieldNames.";
  printLine(
    `warning: This makes ${plural(breaking.length, "breaking change")} in GraphQL, such as: ${example} ${advice}`,
  );
}
