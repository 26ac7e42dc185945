import DataLoader from "dataloader";
import type { Cancellation } from "../../xquery/evaluate/cancellation.js";
import type { Sequence } from "../../xquery/item.js";
import type { PlainValue } from "../query-result.js";

interface SharedCall {
  readonly result: Promise<Sequence>;
  readonly controller: AbortController;
  waiting: number;
  hasSucceeded: boolean;
}

/** One request's reads of one function. Equal ones are made once. */
export class SharedCalls {
  private readonly calls = new Map<string, SharedCall>();

  /**
   * Joins the call with this key, or starts it. It is aborted when nobody waits for it any more. A failure is not
   * kept, so that a retry can succeed.
   */
  async share(
    key: string,
    cancellation: Cancellation,
    start: (signal: AbortSignal) => Promise<Sequence>,
  ): Promise<Sequence> {
    let call = this.calls.get(key);
    if (!call) {
      const controller = new AbortController();
      this.calls.set(
        key,
        (call = { result: start(controller.signal), controller, waiting: 0, hasSucceeded: false }),
      );
    }
    call.waiting++;
    try {
      const items = await cancellation.guard(call.result);
      call.hasSucceeded = true;
      return items;
    } finally {
      if (--call.waiting === 0 && !call.hasSucceeded) {
        this.calls.delete(key);
        call.controller.abort();
      }
    }
  }
}

/** What one request remembers of one external function: its calls, and the loader that batches them if it has one. */
export interface RememberedCalls {
  readonly shared: SharedCalls;
  batch?: DataLoader<PlainValue[], Sequence>;
}
