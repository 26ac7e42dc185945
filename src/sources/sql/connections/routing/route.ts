import { DataspaceError } from "../../../../common/errors.js";
import type { WritableSource } from "../../write/writable-source.js";
import type { ReplicaSet } from "./replica-set.js";

/**
 * The server on which one request reads a source. It may change from a replica to the primary, but never
 * back, so a later read never sees older data.
 */
export class Route {
  private server: WritableSource | undefined;

  constructor(private readonly servers: ReplicaSet) {}

  usePrimary(): void {
    this.server = this.servers.primary;
  }

  /** `read` is tried again on the primary if the replica is down, or cancels it to keep up with replication. */
  async follow<T>(read: (server: WritableSource) => Promise<T>): Promise<T> {
    const { primary } = this.servers;
    const server = (this.server ??= this.servers.next());
    try {
      return await read(server);
    } catch (error) {
      if (server === primary || !(error instanceof DataspaceError)) throw error;
      if (error.code === "SOURCE_UNAVAILABLE") this.servers.markDown(server);
      else if (!server.pooled.database.current?.driver.isReplicationConflict?.(error.cause)) throw error;
      this.usePrimary();
      return read(primary);
    }
  }
}
