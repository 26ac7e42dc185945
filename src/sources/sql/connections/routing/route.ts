import { DataspaceError } from "../../../../common/errors.js";
import type { WritableSource } from "../../write/writable-source.js";
import { propertyOf } from "../driver.js";
import type { ReplicaSet } from "./replica-set.js";

/** What a PostgreSQL standby says when it cancels a statement that is in the way of replication. */
const RECOVERY_CONFLICTS: ReadonlySet<unknown> = new Set(["40001", "40P01"]);

/** The server on which one request reads a source. It changes only to the primary, so time never runs backwards. */
export class Route {
  private server: WritableSource | undefined;

  constructor(private readonly servers: ReplicaSet) {}

  usePrimary(): void {
    this.server = this.servers.primary;
  }

  /** `read` is tried again on the primary if a replica lets it down. */
  async follow<T>(read: (server: WritableSource) => Promise<T>): Promise<T> {
    const { primary } = this.servers;
    const server = (this.server ??= this.servers.next());
    try {
      return await read(server);
    } catch (error) {
      if (server === primary || !(error instanceof DataspaceError)) throw error;
      if (error.code === "SOURCE_UNAVAILABLE") this.servers.markDown(server);
      else if (!RECOVERY_CONFLICTS.has(propertyOf(error.cause, "code"))) throw error;
      this.usePrimary();
      return read(primary);
    }
  }
}
