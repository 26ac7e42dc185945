import { DataspaceError } from "../common/errors.js";
import type { SourceConfig } from "../dataspace/config.js";
import type { Model } from "../dataspace/model.js";
import { resolveVariables } from "../dataspace/variables.js";
import { RequestReads, type Routing } from "./request-reads.js";
import type { PoolCounts, Source } from "./source.js";
import {
  DEFAULT_POOL_SIZE,
  dialectOfUrl,
  openDatabase,
  type Database,
  type DialectName,
} from "./sql/database.js";
import type { DialectKind } from "./sql/dialects/dialect.js";
import { MYSQL } from "./sql/dialects/mysql.js";
import { POSTGRES } from "./sql/dialects/postgres.js";
import { EmbeddedDatabases } from "./sql/embedded.js";
import { replicaName, ReplicaSet } from "./sql/routing/replica-set.js";
import { Slots } from "./sql/routing/slots.js";
import { SqlSource } from "./sql/sql-source.js";
import { MYSQL_WRITES } from "./sql/write/mysql-writes.js";
import { POSTGRES_WRITES } from "./sql/write/postgres-writes.js";
import type { Sessions } from "./sql/write/sessions.js";
import { SqlTransaction } from "./sql/write/sql-transaction.js";
import { WritableSource } from "./sql/write/writable-source.js";
import type { Transaction } from "./transaction.js";

export interface Sources {
  /** For the next version of the dataspace to take over. */
  readonly embedded: EmbeddedDatabases;
  /** Undefined when the configuration does not bind the name. */
  get(name: string): Source | undefined;
  /** Opens every configured source now rather than on first use. */
  connect(): Promise<void>;
  /** Whether each source can be read, on its primary or a replica. Takes a second at most, and never fails. */
  health(): Promise<Map<string, boolean>>;
  /** The connections of each pool that has been opened, by source or by `source/replica-1`. */
  pools(): Map<string, PoolCounts>;
  /** Whether each replica is being read from, named as in `pools`. */
  replicas(): Map<string, boolean>;
  /** For one request, which must finish it. */
  reads(): RequestReads;
  /** Holds no connection until its first write or lock. */
  transaction(): Transaction;
  /** Rolls back the transactions that are still open. */
  close(): Promise<void>;
}

const DIALECTS: Readonly<Record<DialectName, DialectKind>> = { postgres: POSTGRES, mysql: MYSQL };

interface Access {
  readonly dialect: DialectKind;
  readonly isUnusable?: boolean;
  open(): Promise<Database>;
}

/** A source whose URL is unusable can still be planned for. Reading it says what is wrong. */
function accessByUrl(
  name: string,
  template: string,
  settings: SourceConfig,
  directory: string,
  label = name,
): Access {
  try {
    const url = resolveVariables(template, directory, `Source "${label}"`);
    return {
      dialect: DIALECTS[dialectOfUrl(url, label)],
      open: () => openDatabase(url, name, settings.poolSize, settings),
    };
  } catch (error) {
    if (!(error instanceof DataspaceError)) throw error;
    return { dialect: POSTGRES, open: () => Promise.reject(error), isUnusable: true };
  }
}

function sameKindAs(primary: Access, replica: Access, label: string): Access {
  if (primary.isUnusable) return primary;
  if (replica.isUnusable || replica.dialect === primary.dialect) return replica;
  const message = `Source "${label}" is another kind of database than its primary.`;
  return { ...primary, open: () => Promise.reject(new DataspaceError("SOURCE_UNAVAILABLE", message)) };
}

/** Resolves no variable, loads no driver and opens no connection until a source is used. */
export function openSources(
  { config, directory }: Pick<Model, "config" | "directory">,
  previous?: Sources,
): Sources {
  const sources = new Map<string, ReplicaSet>();
  const holding = new Set<Sessions>();
  const embedded = new EmbeddedDatabases(directory, previous?.embedded);
  let closing: Promise<void> | undefined;

  function create(name: string, settings: SourceConfig): ReplicaSet {
    const access: Access =
      settings.url === undefined
        ? { dialect: POSTGRES, open: () => embedded.open(name, settings.init) }
        : accessByUrl(name, settings.url, settings, directory);
    const replicas = settings.replicas.map((url, index) => {
      const label = replicaName(name, index);
      return serverOf(
        name,
        settings,
        sameKindAs(access, accessByUrl(name, url, settings, directory, label), label),
      );
    });
    return new ReplicaSet(serverOf(name, settings, access), replicas);
  }

  function serverOf(name: string, settings: SourceConfig, access: Access): WritableSource {
    const pooled = new SqlSource({
      source: name,
      dialect: access.dialect,
      open: () =>
        closing
          ? Promise.reject(new DataspaceError("SOURCE_UNAVAILABLE", `Source "${name}" is closed.`))
          : access.open(),
      schemas: settings.schemas,
      conventions: settings,
      fallsBack: settings.embedded,
      trustsCollations: settings.collation === "database",
    });
    const writes = access.dialect === MYSQL ? MYSQL_WRITES : POSTGRES_WRITES;
    return new WritableSource(pooled, writes, settings.url === undefined ? embeddedSources : undefined);
  }

  function embeddedSources(): WritableSource[] {
    return [...config.sources].flatMap(([name, { url }]) => (url === undefined && find(name)) || []);
  }

  function serversOf(name: string): ReplicaSet | undefined {
    const settings = config.sources.get(name);
    if (settings && !sources.has(name)) sources.set(name, create(name, settings));
    return sources.get(name);
  }

  const find = (name: string): WritableSource | undefined => serversOf(name)?.primary;
  const get = (name: string): Source | undefined => find(name)?.pooled;

  const routing: Routing = {
    find(name) {
      const {
        replicas = [],
        snapshot = false,
        poolSize = DEFAULT_POOL_SIZE,
      } = config.sources.get(name) ?? {};
      const servers = snapshot || replicas.length > 0 ? serversOf(name) : undefined;
      return servers && { servers, snapshot, poolSize };
    },
    slots: new Slots(),
    holding: new Set(),
  };

  async function close(): Promise<void> {
    const reason = new DataspaceError("SOURCE_UNAVAILABLE", "The sources have been closed.");
    await Promise.all([...holding].map((sessions) => sessions.rollBack(reason)));
    await Promise.all([...routing.holding].map((reads) => reads.finish()));
    await Promise.all([...sources.values()].map((servers) => servers.close()));
    await embedded.close();
  }

  return {
    embedded,
    get,
    async connect() {
      await Promise.all([...config.sources.keys()].flatMap((name) => serversOf(name)?.connect() ?? []));
    },
    async health() {
      const names = [...config.sources.keys()];
      const answers = await Promise.all(names.map((name) => serversOf(name)?.isHealthy()));
      return new Map(names.map((name, index) => [name, answers[index] === true]));
    },
    pools: () => new Map([...sources.values()].flatMap((servers) => servers.pools())),
    replicas: () => new Map([...sources.values()].flatMap((servers) => servers.replicaStates())),
    reads: () => new RequestReads(routing),
    transaction: () => new SqlTransaction(find, holding),
    close: () => (closing ??= close()),
  };
}
