import { setTimeout as sleep } from "node:timers/promises";
import { print, type DocumentNode, type GraphQLSchema } from "graphql";
import { DataspaceError } from "../common/errors.js";
import { InvalidDataspaceError } from "../dataspace/load/invalid-dataspace-error.js";
import type { Model } from "../dataspace/model/model.js";
import type { Router } from "../graphql/execute-operation.js";
import { compose, isOutage, remoteSubgraphs } from "./compose.js";
import type { RemoteSubgraph } from "./remote-subgraph.js";
import { routerFor } from "./routing.js";
import { stitch, type LocalSubgraph } from "./stitch.js";

/** A subgraph whose schema has never been seen is asked more often. */
const RETRY_MS = 1_000;

export interface SupergraphParts {
  readonly model: Model;
  readonly local: LocalSubgraph;
  readonly localSdl: string;
  /** Hears of each new supergraph. */
  publish(router: Router): void;
  /** Hears once of each outage and of each schema that does not compose. */
  log(problem: DataspaceError): void;
}

/** Keeps the dataspace composed with its remote subgraphs. A schema that does not compose changes nothing. */
export class Supergraph {
  private readonly remotes: readonly RemoteSubgraph[];
  private readonly schemas = new Map<string, DocumentNode>();
  private readonly failing = new Set<string>();
  private readonly stopping = new AbortController();
  private lastTried: string | undefined;

  constructor(private readonly parts: SupergraphParts) {
    this.remotes = remoteSubgraphs(parts.model);
  }

  /** Refuses subgraphs that do not compose. One that is down is left out until it answers. */
  async start(): Promise<void> {
    const problems = await this.refresh();
    const fatal = problems.find(
      (problem) =>
        !isOutage(problem) && (this.absent().length === 0 || !(problem instanceof InvalidDataspaceError)),
    );
    if (fatal) throw fatal;
    problems.forEach((problem) => this.parts.log(problem));
    // What is there may need what is not, so the dataspace serves alone for now.
    if (problems.some((problem) => problem instanceof InvalidDataspaceError)) this.publish(new Map());
    void this.watch();
  }

  stop(): void {
    this.stopping.abort();
  }

  private async watch(): Promise<void> {
    const { signal } = this.stopping;
    const { pollMs } = this.parts.model.config.federation;
    while (!signal.aborted) {
      await sleep(this.absent().length > 0 ? Math.min(RETRY_MS, pollMs) : pollMs, undefined, {
        ref: false,
        signal,
      }).catch(() => undefined);
      for (const problem of await this.refresh()) if (!this.stopping.signal.aborted) this.parts.log(problem);
    }
  }

  /** Gives the problems that are new. */
  private async refresh(): Promise<DataspaceError[]> {
    const problems: DataspaceError[] = [];
    const asProblem = (error: unknown): DataspaceError =>
      error instanceof DataspaceError
        ? error
        : new DataspaceError("COMPOSITION_FAILED", String(error), { cause: error });
    await Promise.all(
      this.remotes.map(async (remote) => {
        try {
          this.schemas.set(remote.name, await remote.schema(this.stopping.signal));
          this.failing.delete(remote.name);
        } catch (error) {
          if (!this.failing.has(remote.name)) problems.push(asProblem(error));
          this.failing.add(remote.name);
        }
      }),
    );

    const known = new Map(
      this.remotes.flatMap(({ name }) =>
        this.schemas.has(name) ? [[name, this.schemas.get(name) as DocumentNode] as const] : [],
      ),
    );
    const texts = JSON.stringify([...known].map(([name, schema]) => [name, print(schema)]));
    try {
      if (texts !== this.lastTried) this.publish(known);
    } catch (error) {
      problems.push(asProblem(error));
    }
    this.lastTried = texts;
    return problems;
  }

  private publish(remotes: ReadonlyMap<string, DocumentNode>): void {
    const { model, local, localSdl } = this.parts;
    const composition = compose(model, localSdl, remotes);
    if ("errors" in composition) throw new InvalidDataspaceError(composition.errors, false);
    const absent = this.remotes.map(({ name }) => name).filter((name) => !remotes.has(name));
    const stitched = (remembersEntities: boolean): GraphQLSchema =>
      stitch(composition.supergraphSdl, local, this.remotes, { remembersEntities });
    let forWrites: GraphQLSchema | undefined;
    const writingSchema = (): GraphQLSchema => (forWrites ??= stitched(false));
    this.parts.publish(routerFor({ schema: stitched(true), writingSchema, remotes, absent }, local));
  }

  private absent(): RemoteSubgraph[] {
    return this.remotes.filter(({ name }) => !this.schemas.has(name));
  }
}
