import type { RequestChoices } from "../../sources/choosing/request-choices.js";
import type { Transaction } from "../../sources/transaction.js";
import { unsettledWrite } from "../../sources/write-errors.js";
import type { FunctionCache } from "./function-cache.js";
import type { Touched } from "./tags.js";

const LATE_COMMIT_MS = [1_000, 5_000, 30_000];

/** Notes what the transaction writes, and invalidates the results that depend on it before `commit` returns. */
export function invalidating(
  inner: Transaction,
  cache: FunctionCache,
  choices: RequestChoices | undefined,
): Transaction {
  const written = new Set<Touched>();
  const noted = <T extends Touched>(touched: T): T => {
    written.add(touched);
    return touched;
  };
  // A commit that fails may be partial, and some tables cannot roll back, so every end invalidates.
  const invalidate = async (): Promise<void> => {
    const touched = [...written];
    written.clear();
    await cache.invalidate(touched, choices);
  };
  // A commit whose answer was lost may still be on its way, and take effect after an entry has been made anew.
  const invalidateLater = (error: unknown): never => {
    const touched = [...written];
    const unsettled = unsettledWrite(error);
    if (unsettled && unsettled.doubtful?.length !== 0)
      for (const ms of LATE_COMMIT_MS) setTimeout(() => void cache.invalidate(touched, choices), ms).unref();
    throw error;
  };
  return {
    read: (...args) => inner.read(...args),
    readRoutine: (...args) => inner.readRoutine(...args),
    runRoutine(call, context) {
      noted(call.routine.source);
      return inner.runRoutine(call, context);
    },
    lock: (...args) => inner.lock(...args),
    lockEach: (...args) => inner.lockEach(...args),
    attempt: (action) => inner.attempt(action),
    insert: (table, ...rest) => inner.insert(noted(table), ...rest),
    update: (table, ...rest) => inner.update(noted(table), ...rest),
    delete: (table, ...rest) => inner.delete(noted(table), ...rest),
    changeTogether: (table, ...rest) => inner.changeTogether(noted(table), ...rest),
    commitAlone: (table, ...rest) => inner.commitAlone(noted(table), ...rest).catch(invalidateLater),
    commit: () => inner.commit().catch(invalidateLater).finally(invalidate),
    rollBack: () => inner.rollBack().finally(invalidate),
  };
}
