import { append } from "../../src/common/append.js";
import { DataspaceError, required } from "../../src/common/errors.js";
import type { OnProgress } from "../../src/common/progress.js";
import type { Model } from "../../src/dataspace/model/model.js";
import type { Dataspace } from "../../src/open-dataspace.js";
import { badInput } from "../../src/plan/filter/operands.js";
import { createGateway } from "../../src/server/gateway.js";
import { addressOf } from "../../src/soap/addresses.js";
import { splitAddress } from "../../src/sources/web-service/http.js";
import {
  countsOf,
  excerpt,
  verdictOn,
  type Comparison,
  type RequestResult,
  type Verdict,
} from "./comparison.js";
import { differencesOf } from "./differences.js";
import { describeFault, faultDifferences, wasNotRun } from "./faults.js";
import { credentialsIn, loginOf } from "./logins.js";
import { MeaningReader, type Waivers } from "./meaning.js";
import { PathPatterns } from "./path-pattern.js";
import { SavedRequests, type SavedRequest } from "./saved-requests.js";
import { SoapServer, type Answer, type ServerSettings } from "./soap-server.js";
import { writeRisks } from "./write-risk.js";

export interface CompareOptions {
  readonly against: string;
  readonly requests: string;
  readonly ignore?: readonly string[] | undefined;
  readonly unordered?: readonly string[] | undefined;
  readonly writes?: boolean | undefined;
  readonly reads?: readonly string[] | undefined;
  readonly header?: readonly string[] | undefined;
  readonly oldHeader?: readonly string[] | undefined;
  readonly gatewayHeader?: readonly string[] | undefined;
  /** In seconds, for each answer. */
  readonly timeout: number;
  readonly onProgress?: OnProgress | undefined;
  /** Receives the causes that the gateway keeps from its clients. */
  readonly logError?: ((error: unknown) => void) | undefined;
}

const MAX_MESSAGE = 600;

/** Sends each saved request to the old server and then to a gateway over the dataspace, one at a time. */
export async function compare(dataspace: Dataspace, options: CompareOptions): Promise<Comparison> {
  const { model } = dataspace.engine;
  const saved = new SavedRequests(options.requests, model);
  const riskOf = writeRisks(model, options.reads ?? []);
  const waivers = {
    ignored: new PathPatterns("--ignore", options.ignore ?? []),
    unordered: new PathPatterns("--unordered", options.unordered ?? []),
  };
  const { old, own, mask } = sidesOf(model, options);
  const results = new Map<string, RequestResult[]>();
  const otherFiles: string[] = [];
  const gateway = await createGateway(dataspace, { logError: options.logError });
  try {
    const oldServer = new SoapServer(old);
    const ownServer = new SoapServer({ ...own, url: await gateway.listen({ port: 0 }) });
    const judge = async (request: SavedRequest): Promise<Verdict> => {
      const risk = options.writes ? undefined : riskOf(request.operation.mapped.function);
      if (risk !== undefined) return { status: "skipped", message: risk };
      const givenUp = oldServer.givenUp ?? ownServer.givenUp;
      if (givenUp !== undefined) return { status: "failed", message: givenUp };
      const path = addressOf(model, request.map);
      const first = await oldServer.send(path, request);
      // Nothing could be learnt from the second answer, and a write would reach one side only.
      const second = first.kind === "failure" ? first : await ownServer.send(path, request);
      return verdictOf(request, first, second, waivers, mask);
    };
    for (const [done, file] of saved.files.entries()) {
      options.onProgress?.("Comparing", { done, total: saved.files.length });
      let request: SavedRequest | undefined;
      try {
        request = saved.read(file);
      } catch (error) {
        if (!(error instanceof DataspaceError)) throw error;
        append(results, "", { file, ...failure(error.describe(), mask) });
        continue;
      }
      if (request)
        append(results, `${request.map.path}\0${request.operation.name}`, {
          file,
          ...(await judge(request)),
        });
      else otherFiles.push(file);
    }
  } finally {
    await gateway.close();
  }
  if (results.size === 0) throw badInput(`There is no SOAP request in ${options.requests}.`);

  const counts = countsOf([...results.values()].flat());
  return {
    agrees: counts.same > 0 && counts.different + counts.failed === 0,
    counts,
    operations: [...results.keys()].sort().map((key) => {
      const [map = null, operation = null] = key === "" ? [] : key.split("\0");
      return { map, operation, requests: results.get(key) ?? [] };
    }),
    untried: model.maps.flatMap(({ path, operations }) =>
      operations.flatMap(({ name }) =>
        results.has(`${path}\0${name}`) ? [] : { map: path, operation: name },
      ),
    ),
    otherFiles,
    warnings:
      counts.same + counts.different > 0
        ? [...waivers.ignored.warnings(), ...waivers.unordered.warnings()]
        : [],
  };
}

type Mask = (text: string) => string;

function sidesOf(
  { directory }: Model,
  { against, header = [], oldHeader = [], gatewayHeader = [], timeout }: CompareOptions,
): { old: ServerSettings; own: Omit<ServerSettings, "url">; mask: Mask } {
  const { url, credentials } = required(splitAddress(against), "address");
  if (url.search !== "" || /\.ws\/*$/i.test(url.pathname))
    throw badInput(`--against: give only the server, such as ${url.origin}. Each map's path is added to it.`);
  const shared = credentialsIn(directory, "COMPARE");
  const old = loginOf(directory, credentialsIn(directory, "COMPARE_OLD") ?? credentials ?? shared, [
    ...header,
    ...oldHeader,
  ]);
  const own = loginOf(directory, credentialsIn(directory, "COMPARE_GATEWAY") ?? shared ?? credentials, [
    ...header,
    ...gatewayHeader,
  ]);
  const common = {
    timeoutMs: Math.ceil(timeout * 1000),
    loginHint: "Check COMPARE_USER and COMPARE_PASSWORD",
  };
  // Values are shown in JSON's quotes, where a secret is spelled with escapes.
  const secrets = [...old.secrets, ...own.secrets].flatMap((secret) => [
    JSON.stringify(secret).slice(1, -1),
    secret,
  ]);
  secrets.sort((a, b) => b.length - a.length);
  return {
    old: {
      ...common,
      label: "The old server",
      url: url.href.replace(/[/?]+$/, ""),
      headers: old.headers,
      isOwn: false,
    },
    own: { ...common, label: "The gateway", headers: own.headers, isOwn: true },
    mask: (text) => secrets.reduce((masked, secret) => masked.replaceAll(secret, "***"), text),
  };
}

function failure(message: string, mask: Mask): Verdict {
  return { status: "failed", message: excerpt(mask(message), 0, MAX_MESSAGE) };
}

function verdictOf(request: SavedRequest, old: Answer, fresh: Answer, waivers: Waivers, mask: Mask): Verdict {
  if (old.kind === "failure") return failure(old.problem, mask);
  if (fresh.kind === "failure") return failure(fresh.problem, mask);
  if (old.kind === "result" && fresh.kind === "result") {
    const reader = new MeaningReader(request, waivers);
    return verdictOn(
      differencesOf(reader.response(old.envelope), reader.response(fresh.envelope)),
      false,
      mask,
    );
  }
  const describe = (answer: typeof old): string =>
    answer.kind === "fault" ? describeFault(answer.fault) : "a result";
  if (old.kind === "result" || fresh.kind === "result")
    return verdictOn(
      [{ kind: "fault", path: "/", old: describe(old), gateway: describe(fresh) }],
      true,
      mask,
    );
  if (wasNotRun(fresh.fault) || wasNotRun(old.fault))
    return failure(
      `It could not be run. The gateway gave ${describe(fresh)}, and the old server ${describe(old)}.`,
      mask,
    );
  const differences = faultDifferences(old.fault, fresh.fault).filter(
    ({ path }) => !waivers.ignored.matches(path),
  );
  return verdictOn(differences, true, mask);
}
