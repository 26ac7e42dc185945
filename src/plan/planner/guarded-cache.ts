import { sameNode } from "../algebra/fingerprint.js";
import type { Condition } from "../algebra/nodes.js";
import { conjuncts } from "../algebra/terms.js";

/**
 * Remembers steps by what they compute and by their guard. A cell filled where `A` holds can be reused where `A and
 * B` holds, but not the other way round.
 */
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
