import type { WritableSource } from "../sql/write/writable-source.js";
import type { Lease } from "./choice-pools.js";
import type { RequestChoices } from "./request-choices.js";

/** The chosen databases of one transaction. Their pools stay open from its first use of them to its end. */
export class HeldChoices {
  private readonly leases = new Map<string, Promise<Lease>>();

  constructor(private readonly choices: RequestChoices) {}

  /** Undefined for a source that does not choose. */
  find(source: string): Promise<WritableSource> | undefined {
    if (!this.choices.has(source)) return undefined;
    const lease = this.leases.get(source) ?? this.choices.lease(source);
    this.leases.set(source, lease);
    return lease.then(({ servers }) => servers.primary);
  }

  release(): void {
    for (const lease of this.leases.values())
      lease.then(
        (held) => held.release(),
        () => undefined,
      );
    this.leases.clear();
  }
}
