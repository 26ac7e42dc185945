import { DataspaceError, required } from "../../src/common/errors.js";
import type { OnProgress } from "../../src/common/progress.js";
import { didYouMean } from "../../src/common/suggest.js";
import { withImplicitZone } from "../../src/common/time-zone.js";
import { implicitZoneOf } from "../../src/dataspace/config/settings/conventions.js";
import type { Engine } from "../../src/execute/engine.js";
import type { Dataspace } from "../../src/open-dataspace.js";
import { badInput } from "../../src/plan/filter/operands.js";
import type { Lease } from "../../src/sources/choosing/choice-pools.js";
import type { RequestChoices } from "../../src/sources/choosing/request-choices.js";
import type { Choices } from "../../src/sources/choosing/stated-choice.js";
import { RequestSessions } from "../../src/sources/sessions/request-sessions.js";
import { SqlSource } from "../../src/sources/sql/sql-source.js";
import { Connection } from "./connection.js";
import { SourceRun } from "./source-run.js";
import type { SourceResults, Verification } from "./verification.js";

export interface VerifyOptions {
  readonly source?: string | undefined;
  /** The database of each source with `choose`. */
  readonly choose?: Choices | undefined;
  /** How many columns of each type to sample. */
  readonly columns: number;
  /** In seconds, for each table and each type of literal values. */
  readonly timeout: number;
  readonly onProgress?: OnProgress | undefined;
}

/** Tries each kind of pushed operation on each database, one statement at a time. It only reads. */
export async function verify({ engine }: Dataspace, options: VerifyOptions): Promise<Verification> {
  const { sources } = engine.model.config;
  const { source } = options;
  if (sources.size === 0) throw badInput("The configuration has no source to verify.");
  if (source !== undefined && !sources.has(source)) {
    const hint = didYouMean(source, sources.keys()) || ` The sources are ${[...sources.keys()].join(", ")}.`;
    throw badInput(`There is no source "${source}".${hint}`);
  }
  const choices = engine.sources.choices({ choices: options.choose });
  engine.sources.allowTime(options.timeout * 1000);
  const results: SourceResults[] = [];
  for (const name of source === undefined ? sources.keys() : [source])
    results.push(
      await withImplicitZone(implicitZoneOf(sources), () => verifySource(engine, name, choices, options)),
    );
  return {
    agrees: results.every(({ problem, decline }) => problem === null && decline === null),
    sources: results,
  };
}

async function verifySource(
  { model, sources }: Engine,
  source: string,
  choices: RequestChoices | undefined,
  { columns, timeout, onProgress }: VerifyOptions,
): Promise<SourceResults> {
  let lease: Lease | undefined;
  try {
    onProgress?.(`Connecting to ${source}`);
    lease = choices?.has(source) ? await choices.lease(source) : undefined;
    const found = lease?.servers.primary.pooled ?? sources.get(source);
    const pooled = required(found instanceof SqlSource ? found : undefined, "database");
    const session = new RequestSessions(model.config, undefined).of(source);
    const connection = await Connection.to(pooled, session, Math.ceil(timeout * 1000));
    return await new SourceRun(connection, model, columns, onProgress).run();
  } catch (error) {
    if (!(error instanceof DataspaceError)) throw error;
    return { source, problem: error.message, operations: [], sampled: [], unread: [], decline: null };
  } finally {
    lease?.release();
  }
}
