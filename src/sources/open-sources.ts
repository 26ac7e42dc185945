import { DataspaceError, required } from "../common/errors.js";
import type { SourceConfig } from "../dataspace/config/config.js";
import { switchesOf } from "../dataspace/config/edition.js";
import { implicitZoneOf } from "../dataspace/config/settings/conventions.js";
import { resolveVariables } from "../dataspace/config/variables.js";
import type { Model } from "../dataspace/model/model.js";
import type { Capabilities } from "../plan/statement.js";
import type { ChoicePools } from "./choosing/choice-pools.js";
import { HeldChoices } from "./choosing/held-choices.js";
import { openChoices, type ChoosingSource } from "./choosing/open-choices.js";
import { RequestChoices, type ChoiceOptions } from "./choosing/request-choices.js";
import { RequestReads, type Routing } from "./request-reads.js";
import type { PoolCounts, Source } from "./source.js";
import { replicaName, ReplicaSet } from "./sql/connections/routing/replica-set.js";
import { SnapshotQuota } from "./sql/connections/routing/snapshot-quota.js";
import type { DriverSettings, EmbeddedDatabases } from "./sql/databases/database-kind.js";
import { DEFAULT_KIND, kindOfUrl } from "./sql/databases/find-kind.js";
import { DEFAULT_POOL_SIZE, openDatabase, type UnopenedDatabase } from "./sql/databases/open-database.js";
import { declining } from "./sql/print/declined.js";
import { SqlSource } from "./sql/sql-source.js";
import type { ServerTransactions } from "./sql/write/server-transactions.js";
import { SqlTransaction } from "./sql/write/sql-transaction.js";
import { WritableSource } from "./sql/write/writable-source.js";
import type { Transaction } from "./transaction.js";

export interface Sources {
  /** After a reload, the new sources take these over and so keep their data. */
  readonly embedded: EmbeddedDatabases;
  /** Undefined when the configuration does not bind the name to one database. */
  get(name: string): Source | undefined;
  capabilitiesOf(name: string): Capabilities | undefined;
  /** Says that a request may run this long, so that no server ends its statements sooner. */
  allowTime(ms: number): void;
  /** Sets who hears the warnings. The first come from `check`. */
  onWarning(listener: SourceWarning): void;
  /** Finds what is wrong with the sources' settings, and fills the embedded ones. It asks no server. */
  check(): Promise<void>;
  /**
   * Checks the sources, and connects to them now rather than on first use. It does not wait for one with
   * `required: false`, and does not connect to one with `choose`.
   */
  connect(): Promise<void>;
  /** Whether each source can be read, on its primary or a replica. Takes a second at most, and never fails. Those with `choose` are left out. */
  health(names?: readonly string[]): Promise<Map<string, boolean>>;
  /** The connections of each pool that has been opened, by source, `source/replica-1` or `source/choice`. */
  pools(): Map<string, PoolCounts>;
  /** Whether each replica is being read from, named as in `pools`. */
  replicas(): Map<string, boolean>;
  /** For one request. Undefined where there is nothing to choose. */
  choices(options: ChoiceOptions): RequestChoices | undefined;
  /** For one request, which must finish it. */
  reads(choices?: RequestChoices): RequestReads;
  /** Holds no connection until its first write or lock. */
  transaction(choices?: RequestChoices): Transaction;
  /** Rolls back the transactions that are still open. */
  close(): Promise<void>;
}

/** Hears what an operator should know of a source, such as a parameter of its URL that is ignored. */
export type SourceWarning = (source: string, message: string) => void;

/** A source whose URL is unusable can still be planned for. Reading it says what is wrong. */
function databaseAt(
  name: string,
  template: string,
  settings: SourceConfig,
  surroundings: Pick<DriverSettings, "directory" | "switches" | "classpath" | "longestRequestMs"> & {
    readonly warn: SourceWarning;
  },
  label = name,
): UnopenedDatabase {
  const log = (message: string): void => surroundings.warn(label, message);
  try {
    const url = resolveVariables(template, surroundings.directory, `Source "${label}"`);
    return {
      kind: kindOfUrl(url, label, settings.dialect),
      open: () => openDatabase(url, name, settings.poolSize, { ...settings, ...surroundings, log }),
    };
  } catch (error) {
    if (!(error instanceof DataspaceError)) throw error;
    return { kind: DEFAULT_KIND, open: () => Promise.reject(error), problem: error };
  }
}

function sameKindAs(primary: UnopenedDatabase, replica: UnopenedDatabase, label: string): UnopenedDatabase {
  if (primary.problem) return primary;
  if (replica.problem || replica.kind === primary.kind) return replica;
  const message = `Source "${label}" is another kind of database than its primary.`;
  return { ...primary, open: () => Promise.reject(new DataspaceError("SOURCE_UNAVAILABLE", message)) };
}

/** Resolves no variable, loads no driver and opens no connection until a source is used. */
export function openSources(
  { config, directory }: Pick<Model, "config" | "directory">,
  previous?: Sources,
): Sources {
  let longestRequestMs = config.limits.timeoutMs;
  let listener: SourceWarning | undefined;
  const warn: SourceWarning = (source, message) => listener?.(source, message);
  const surroundings = {
    directory,
    switches: switchesOf(config),
    classpath: config.java.classpath,
    longestRequestMs: () => longestRequestMs,
    warn,
  };
  const sources = new Map<string, ReplicaSet>();
  const choosing = new Map<string, ChoosingSource>();
  const hasChoices = [...config.sources.values()].some(({ choose }) => choose);
  const holding = new Set<ServerTransactions>();
  const embedded = required(DEFAULT_KIND.embed?.(directory, previous?.embedded), "embedded databases");
  let closing: Promise<void> | undefined;

  function create(name: string, settings: SourceConfig): ReplicaSet {
    const database: UnopenedDatabase =
      settings.url === undefined
        ? { kind: DEFAULT_KIND, open: () => embedded.open(name, settings.init, settings) }
        : databaseAt(name, settings.url, settings, surroundings);
    const replicas = settings.replicas.map((url, index) => {
      const label = replicaName(name, index);
      return serverOf(
        name,
        settings,
        sameKindAs(database, databaseAt(name, url, settings, surroundings, label), label),
      );
    });
    return new ReplicaSet(serverOf(name, settings, database), replicas);
  }

  function choosingOf(name: string): ChoosingSource | undefined {
    const settings = config.sources.get(name);
    if (settings?.choose && !choosing.has(name)) {
      const source = openChoices(name, settings.choose, {
        databaseAt: (label, url) => databaseAt(label, url, settings, surroundings),
        serverOf: (label, database) => serverOf(label, settings, database),
      });
      choosing.set(name, source);
    }
    return choosing.get(name);
  }

  const poolsOf = (name: string): ChoicePools => required(choosingOf(name), "choose").pools;

  function serverOf(name: string, settings: SourceConfig, database: UnopenedDatabase): WritableSource {
    const { dialect, routines, writes } = database.kind;
    const pooled = new SqlSource({
      source: name,
      dialect: declining(dialect, settings.decline),
      routines,
      open: () =>
        closing
          ? Promise.reject(new DataspaceError("SOURCE_UNAVAILABLE", `Source "${name}" is closed.`))
          : database.open(),
      schemas: settings.schemas,
      conventions: settings,
      implicitZone: implicitZoneOf(config.sources),
      fallsBack: settings.embedded,
      trustsCollations: settings.collation === "database",
    });
    return new WritableSource(pooled, writes, settings.embedded ? embeddedSources : undefined);
  }

  function embeddedSources(): WritableSource[] {
    return [...config.sources].flatMap(([name, settings]) => (settings.embedded && find(name)) || []);
  }

  function serversOf(name: string): ReplicaSet | undefined {
    const settings = config.sources.get(name);
    if (settings && !settings.choose && !sources.has(name)) sources.set(name, create(name, settings));
    return sources.get(name);
  }

  const find = (name: string): WritableSource | undefined => serversOf(name)?.primary;
  const get = (name: string): Source | undefined => find(name)?.pooled;

  const routing: Routing = {
    find(name) {
      const settings = config.sources.get(name);
      return settings && (settings.snapshot || settings.replicas.length > 0) ? serversOf(name) : undefined;
    },
    maxSnapshots(name) {
      const { snapshot = false, poolSize = DEFAULT_POOL_SIZE } = config.sources.get(name) ?? {};
      // One connection is left for what a snapshot's request may wait for: a write, or a read that fills the cache.
      return snapshot ? poolSize - 1 : 0;
    },
    quota: new SnapshotQuota(),
    holding: new Set(),
  };

  async function check(): Promise<void> {
    for (const name of config.sources.keys()) choosingOf(name)?.check();
    await Promise.all([...config.sources.keys()].flatMap((name) => serversOf(name)?.open() ?? []));
  }

  async function close(): Promise<void> {
    const reason = new DataspaceError("SOURCE_UNAVAILABLE", "The sources have been closed.");
    const ended = Promise.all([
      ...[...holding].map((transactions) => transactions.rollBack(reason)),
      ...[...routing.holding].map((reads) => reads.finish()),
    ]);
    // All at once, so that the deadlines do not add up. A pool waits for its connections to come back.
    await Promise.all([
      ended,
      ...[...sources.values()].map((servers) => servers.close()),
      ...[...choosing.values()].map(({ pools }) => pools.close(reason)),
    ]);
    await embedded.close();
  }

  return {
    embedded,
    get,
    capabilitiesOf: (name) => (get(name) ?? choosingOf(name))?.capabilities,
    allowTime: (ms) => void (longestRequestMs = Math.max(longestRequestMs, ms)),
    onWarning: (given) => void (listener = given),
    check,
    async connect() {
      await check();
      const connecting = [...sources].map(async ([name, servers]) => {
        if (config.sources.get(name)?.required) return servers.connect();
        servers.connect().catch((error: Error) => closing ?? warn(name, error.message));
      });
      await Promise.all(connecting);
    },
    async health(wanted = [...config.sources.keys()]) {
      const names = wanted.filter((name) => serversOf(name));
      const answers = await Promise.all(names.map((name) => serversOf(name)?.isHealthy()));
      return new Map(names.map((name, index) => [name, answers[index] === true]));
    },
    pools() {
      const chosen = [...choosing.values()].flatMap(({ pools }) => pools.servers);
      return new Map([...sources.values(), ...chosen].flatMap((servers) => servers.pools()));
    },
    replicas: () => new Map([...sources.values()].flatMap((servers) => servers.replicaStates())),
    choices: (options) =>
      hasChoices || options.choices ? new RequestChoices({ config, directory }, poolsOf, options) : undefined,
    reads: (choices) => new RequestReads(routing, choices),
    transaction: (choices) => new SqlTransaction(find, holding, choices && new HeldChoices(choices)),
    close: () => (closing ??= close()),
  };
}
