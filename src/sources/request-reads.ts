import type { Lease } from "./choosing/choice-pools.js";
import type { RequestChoices } from "./choosing/request-choices.js";
import type { Source } from "./source.js";
import type { ReplicaSet } from "./sql/connections/routing/replica-set.js";
import { Route } from "./sql/connections/routing/route.js";
import type { SnapshotQuota } from "./sql/connections/routing/snapshot-quota.js";
import { Snapshot } from "./sql/connections/routing/snapshot.js";
import type { SqlSource } from "./sql/sql-source.js";

export type Reader = Pick<Source, "read" | "readRoutine" | "isOutsideTransactions">;

/** What the requests of a dataspace share. */
export interface Routing {
  /** Undefined for a source that has neither replicas nor snapshots. */
  find(name: string): ReplicaSet | undefined;
  /** How many snapshots each of the source's pools may hold. 0 for a source that takes none. */
  maxSnapshots(name: string): number;
  readonly quota: SnapshotQuota;
  /** The requests that have snapshots, so that closing the sources can end them. */
  readonly holding: Set<RequestReads>;
}

/** Where one request reads: on which server of each source, and in which snapshot. */
export class RequestReads {
  private readonly routes = new Map<ReplicaSet, Route>();
  private readonly snapshots = new Map<Route, Snapshot>();
  /** Those that keep the snapshots' pools open. */
  private readonly leases: Lease[] = [];
  private hasWritten = false;
  private state: "reading" | "writing" | "finished" = "reading";

  constructor(
    private readonly routing: Routing,
    readonly choices?: RequestChoices,
  ) {}

  /** Undefined where the source itself is to be read. */
  readerOf(name: string): Reader | undefined {
    if (this.choices?.has(name))
      return this.chosenReader(name, this.choices, this.routing.maxSnapshots(name));
    const servers = this.routing.find(name);
    if (!servers) return undefined;
    const route = this.routeTo(servers);
    const maxSnapshots = this.routing.maxSnapshots(name);
    return {
      read: (...args) =>
        maxSnapshots > 0 && this.state === "reading"
          ? this.snapshotOn(route, maxSnapshots).read(...args)
          : route.follow(({ pooled }) => pooled.read(...args)),
      readRoutine: (...args) =>
        maxSnapshots > 0 && this.state === "reading"
          ? this.snapshotOn(route, maxSnapshots).readRoutine(...args)
          : route.follow(({ pooled }) => pooled.readRoutine(...args)),
    };
  }

  /** Like `readerOf`, but never on a replica or in a snapshot. */
  latestOf(name: string): Reader | undefined {
    return this.choices?.has(name) ? this.chosenReader(name, this.choices, 0) : undefined;
  }

  /** Later reads must see the write, so they go to the primary. It may need the snapshots' connections, too. */
  beginWrite(): void {
    this.hasWritten = true;
    for (const route of this.routes.values()) route.usePrimary();
    if (this.state === "reading") this.state = "writing";
    void this.endSnapshots();
  }

  endWrite(): void {
    if (this.state === "writing") this.state = "reading";
  }

  /** Gives back every connection. A read that comes later still holds none. Never fails. */
  finish(): Promise<void> {
    this.state = "finished";
    return this.endSnapshots();
  }

  private chosenReader(name: string, choices: RequestChoices, maxSnapshots: number): Reader {
    const using = async <T>(read: (reader: SqlSource | Snapshot) => Promise<T>): Promise<T> => {
      const lease = await choices.lease(name);
      try {
        if (maxSnapshots === 0 || this.state !== "reading") return await read(lease.servers.primary.pooled);
        const route = this.routeTo(lease.servers);
        if (!this.snapshots.has(route)) this.leases.push(lease.another());
        return await read(this.snapshotOn(route, maxSnapshots));
      } finally {
        lease.release();
      }
    };
    return {
      read: (...args) => using((reader) => reader.read(...args)),
      readRoutine: (...args) => using((reader) => reader.readRoutine(...args)),
    };
  }

  private routeTo(servers: ReplicaSet): Route {
    let route = this.routes.get(servers);
    if (!route) this.routes.set(servers, (route = new Route(servers)));
    if (this.hasWritten) route.usePrimary();
    return route;
  }

  private snapshotOn(route: Route, maxSnapshots: number): Snapshot {
    let snapshot = this.snapshots.get(route);
    if (!snapshot) {
      snapshot = new Snapshot(route, (server) => this.routing.quota.claim(this, server, maxSnapshots));
      this.snapshots.set(route, snapshot);
      this.routing.holding.add(this);
    }
    return snapshot;
  }

  private async endSnapshots(): Promise<void> {
    if (this.snapshots.size === 0) return;
    const ends = [...this.snapshots.values()].map((snapshot) => snapshot.end());
    this.snapshots.clear();
    this.routing.holding.delete(this);
    const leases = this.leases.splice(0);
    await Promise.all(ends);
    for (const lease of leases) lease.release();
  }
}
