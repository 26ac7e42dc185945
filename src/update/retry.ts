import { setTimeout as pause } from "node:timers/promises";
import { DataspaceError } from "../common/errors.js";
import { isContention, unsettledWrite } from "../sources/write-errors.js";
import type { UnitOfWork } from "./unit-of-work.js";

/** A row can be deleted again before the next try sees it, so one that finds nothing new is not yet proof. */
const MAX_TRIES_ALIKE = 3;
const MAX_TRIES = 40;
/** A try that took longer has met a lock timeout and not a deadlock, and the next would wait as long again. */
const PATIENCE_MS = 15_000;
const MAX_PAUSE_MS = 200;

/**
 * Repeats a write that decides by what it reads, for as long as its conflicts may come from other clients. `seen`
 * describes what the latest try read: when that stays the same, the conflict is the write's own. Each try is a
 * transaction, or else a part of `unit`. A deadlock ends the whole of that, so it is final there.
 */
export async function untilSettled<T>(
  unit: UnitOfWork | undefined,
  seen: () => string | undefined,
  write: () => Promise<T>,
): Promise<T> {
  const tries = new Map<string | undefined, number>();
  for (let count = 1; ; count++) {
    const start = performance.now();
    try {
      return await (unit ? unit.attempt(write) : write());
    } catch (error) {
      if (!(error instanceof DataspaceError) || error.code !== "CONFLICT" || unsettledWrite(error))
        throw error;
      if (isContention(error)) {
        if (unit || count >= MAX_TRIES || performance.now() - start > PATIENCE_MS) throw error;
        await pause(Math.random() * Math.min(2 ** count, MAX_PAUSE_MS));
      } else {
        const alike = (tries.get(seen()) ?? 0) + 1;
        if (alike === MAX_TRIES_ALIKE) throw error;
        tries.set(seen(), alike);
      }
    }
  }
}
