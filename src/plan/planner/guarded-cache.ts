import { sameNode } from "../algebra/fingerprint.js";
import type { Condition } from "../algebra/nodes.js";
import { conjuncts } from "../algebra/terms.js";

/** Remembers work by the rows that it was done for. What was done for more rows serves fewer too. */
export class GuardedCache<T> {
  private readonly entries = new Map<string, { guard: Condition; value: T }[]>();

  get(key: string, guard: Condition, create: () => T): T {
    const demands = conjuncts(guard);
    const covers = (other: Condition): boolean =>
      conjuncts(other).every((part) => demands.some((demand) => sameNode(part, demand)));
    const known = this.entries.get(key)?.find((entry) => covers(entry.guard));
    if (known) return known.value;
    const value = create();
    this.entries.set(key, [...(this.entries.get(key) ?? []), { guard, value }]);
    return value;
  }
}
