import { within } from "../../../../common/within.js";
import type { PoolCounts } from "../../../source.js";
import type { WritableSource } from "../../write/writable-source.js";

const CHECK_EVERY_MS = 1000;
const HEALTH_TIMEOUT_MS = 1000;

interface Replica {
  readonly server: WritableSource;
  isUp: boolean;
  nextCheck: number;
}

export const replicaName = (source: string, index: number): string => `${source}/replica-${index + 1}`;

/** The servers of one source: its primary, and any replicas. */
export class ReplicaSet {
  private readonly replicas: readonly Replica[];
  private turn = 0;

  constructor(
    readonly primary: WritableSource,
    replicas: readonly WritableSource[],
  ) {
    this.replicas = replicas.map((server) => ({ server, isUp: true, nextCheck: 0 }));
  }

  /** Each live replica in turn, or else the primary. Reads set off the checks, so an idle source makes none. */
  next(): WritableSource {
    for (const replica of this.replicas) if (performance.now() >= replica.nextCheck) void this.check(replica);
    const live = this.replicas.filter(({ isUp }) => isUp);
    return live[this.turn++ % live.length]?.server ?? this.primary;
  }

  markDown(server: WritableSource): void {
    for (const replica of this.replicas) if (replica.server === server) replica.isUp = false;
  }

  /** Fails if any URL is unusable. It opens no connection. */
  async open(): Promise<void> {
    await Promise.all(this.servers().map(({ pooled }) => pooled.database.get()));
  }

  /** Fails if the primary is down or any URL is unusable. A replica that is down is only left out. */
  async connect(): Promise<void> {
    await this.open();
    await Promise.all([this.primary.pooled.connect(), ...this.replicas.map((each) => this.join(each))]);
  }

  /** Whether the source can be read. */
  isHealthy(): Promise<boolean> {
    const probes = [answers(this.primary), ...this.replicas.map((replica) => this.check(replica))];
    const first = Promise.any(probes.map(async (probe) => (await probe) || Promise.reject(new Error())));
    return within(HEALTH_TIMEOUT_MS, first).catch(() => false);
  }

  /** Whether each replica is being read from. */
  replicaStates(): [name: string, isUp: boolean][] {
    return this.replicas.map(({ isUp }, index) => [replicaName(this.primary.name, index), isUp]);
  }

  pools(): [name: string, counts: PoolCounts][] {
    const { name } = this.primary;
    return this.servers().flatMap(({ pooled }, index): [string, PoolCounts][] => {
      const database = pooled.database.current;
      return database ? [[index === 0 ? name : replicaName(name, index - 1), database.counts()]] : [];
    });
  }

  async close(): Promise<void> {
    await Promise.all(this.servers().map(({ pooled }) => pooled.close()));
  }

  private servers(): WritableSource[] {
    return [this.primary, ...this.replicas.map(({ server }) => server)];
  }

  private async join(replica: Replica): Promise<void> {
    await replica.server.pooled.connect().catch(() => (replica.isUp = false));
  }

  private async check(replica: Replica): Promise<boolean> {
    replica.nextCheck = Infinity;
    replica.isUp = await answers(replica.server);
    replica.nextCheck = performance.now() + CHECK_EVERY_MS;
    return replica.isUp;
  }
}

function answers({ pooled }: WritableSource): Promise<boolean> {
  return pooled.database.get().then(
    (database) => database.answers(),
    () => false,
  );
}
