import { Command, InvalidArgumentError } from "commander";
import { DataspaceError } from "../../src/common/errors.js";
import type { PurgeTarget } from "../../src/execute/cache/function-cache.js";
import type { Choices } from "../../src/sources/choosing/stated-choice.js";
import { chooseOption } from "../choose-option.js";
import { open } from "../open.js";
import { configOption, directoryArgument, examples, isHttpUrl, skipBrokenOption } from "../options.js";

interface PurgeOptions {
  readonly url?: URL;
  readonly choose?: Choices;
  readonly config?: string;
  readonly skipBroken?: boolean;
}

const TIMEOUT_MS = 10_000;

export function purgeCommand(): Command {
  return new Command("purge")
    .description("drop cached results: all, a service's, or one function's")
    .addArgument(directoryArgument())
    .argument("[service]", "a service's id, such as ld:crm/CUSTOMER.ds")
    .argument("[function]", "a function's name, or NAME#ARITY")
    .option("--url <url>", "the running gateway to ask; needed unless the cache is in Redis", parseUrl)
    .addOption(chooseOption("only what was read from this database of a source"))
    .addOption(configOption())
    .addOption(skipBrokenOption())
    .addHelpText(
      "after",
      examples(
        "dataspace purge shop",
        "dataspace purge shop ld:crm/Profile.ds getProfile --url http://127.0.0.1:4000",
      ),
    )
    .action(purge);
}

function parseUrl(text: string): URL {
  if (!isHttpUrl(text)) throw new InvalidArgumentError("Give an http or https URL.");
  const url = new URL(text);
  url.pathname = url.pathname.replace(/(\/graphql)?\/*$/, "/cache/purge");
  return url;
}

async function purge(
  directory: string,
  service: string | undefined,
  name: string | undefined,
  { url, choose, ...options }: PurgeOptions,
): Promise<void> {
  const target = { service, function: name, choices: choose };
  const dataspace = await open(directory, options);
  try {
    const { redis, purgeToken } = dataspace.engine.model.config.cache;
    if (url) {
      const { resolveVariables } = await import("../../src/dataspace/config/variables.js");
      await askGateway(
        url,
        target,
        purgeToken && resolveVariables(purgeToken, directory, "cache.purgeToken"),
      );
    } else if (redis) await dataspace.purge(target);
    else {
      const message = "Without cache.redis each gateway holds its own cache. Name the gateway with --url.";
      throw new DataspaceError("BAD_USER_INPUT", message);
    }
  } finally {
    await dataspace.close();
  }
  const subject = name === undefined ? (service ?? dataspace.name) : `${name} in ${service}`;
  process.stdout.write(`Purged the cached results of ${subject}.\n`);
}

async function askGateway(url: URL, target: PurgeTarget, token: string | undefined): Promise<void> {
  if (target.service !== undefined) url.searchParams.set("service", target.service);
  if (target.function !== undefined) url.searchParams.set("function", target.function);
  for (const [source, choice] of Object.entries(target.choices ?? {}))
    url.searchParams.set(`choose.${source}`, choice);
  const response = await fetch(url, {
    method: "POST",
    headers: token ? { authorization: `Bearer ${token}` } : {},
    redirect: "manual",
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch((error: Error) => {
    const { message } = error.cause instanceof Error ? error.cause : error;
    throw new DataspaceError("SOURCE_UNAVAILABLE", `Cannot reach ${url.origin}: ${message}.`);
  });
  if (response.status === 204) return;
  const body = (await response.json().catch(() => undefined)) as
    { errors?: { message?: string }[] } | undefined;
  const reason = body?.errors?.[0]?.message ?? `It answered with status ${response.status}.`;
  throw new DataspaceError("BAD_USER_INPUT", `${url.origin} did not purge. ${reason}`);
}
