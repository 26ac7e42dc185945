import { getHeapStatistics } from "node:v8";

const CHECK_INTERVAL_MS = 10;
/** Work is stopped when this share of the heap is in use, and it has itself seen the second share added. */
const FULL = 0.7;
const GROWTH = 0.1;

/** The last defence, against many values or requests that each keep within their limit. */
export class HeapWatch {
  private leastUsed = Infinity;
  private checkedAt = performance.now();

  isRunningOut(): boolean {
    const now = performance.now();
    if (now - this.checkedAt < CHECK_INTERVAL_MS) return false;
    this.checkedAt = now;
    const { used_heap_size: used, heap_size_limit: size } = getHeapStatistics();
    // A heap that was full from the start holds another query's garbage.
    this.leastUsed = Math.min(this.leastUsed, used);
    return used > size * FULL && used - this.leastUsed > size * GROWTH;
  }
}
