import type { Source } from "./source.js";
import type { ReplicaSet } from "./sql/routing/replica-set.js";
import { Route } from "./sql/routing/route.js";
import type { Slots } from "./sql/routing/slots.js";
import { Snapshot } from "./sql/routing/snapshot.js";

export type Reader = Pick<Source, "read" | "readRoutine" | "isOutsideTransactions">;

/** What the requests of a dataspace share. */
export interface Routing {
  /** Undefined for a source that has neither replicas nor snapshots. */
  find(name: string): { servers: ReplicaSet; snapshot: boolean; poolSize: number } | undefined;
  readonly slots: Slots;
  /** The requests that have snapshots, so that closing the sources can end them. */
  readonly holding: Set<RequestReads>;
}

/** Where one request reads: on which server of each source, and in which snapshot. */
export class RequestReads {
  private readonly routes = new Map<ReplicaSet, Route>();
  private readonly snapshots = new Map<Route, Snapshot>();
  private hasWritten = false;
  private state: "reading" | "writing" | "finished" = "reading";

  constructor(private readonly routing: Routing) {}

  /** Undefined where the source itself is to be read. */
  readerOf(name: string): Reader | undefined {
    const found = this.routing.find(name);
    if (!found) return undefined;
    const route = this.routeTo(found.servers);
    return {
      read: (...args) =>
        found.snapshot && this.state === "reading"
          ? this.snapshotOn(route, found.poolSize).read(...args)
          : route.follow(({ pooled }) => pooled.read(...args)),
      readRoutine: (...args) =>
        found.snapshot && this.state === "reading"
          ? this.snapshotOn(route, found.poolSize).readRoutine(...args)
          : route.follow(({ pooled }) => pooled.readRoutine(...args)),
    };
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

  private routeTo(servers: ReplicaSet): Route {
    let route = this.routes.get(servers);
    if (!route) this.routes.set(servers, (route = new Route(servers)));
    if (this.hasWritten) route.usePrimary();
    return route;
  }

  private snapshotOn(route: Route, poolSize: number): Snapshot {
    let snapshot = this.snapshots.get(route);
    if (!snapshot) {
      // One connection is left for what a snapshot's request may wait for: a write, or a read that fills the cache.
      snapshot = new Snapshot(route, (server) => this.routing.slots.claim(this, server, poolSize - 1));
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
    await Promise.all(ends);
  }
}
