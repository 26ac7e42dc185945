import { required } from "../../common/errors.js";
import type { Reader } from "../request-reads.js";
import type { ReadContext } from "../source.js";
import type { Transaction } from "../transaction.js";
import type { RequestSessions } from "./request-sessions.js";

/**
 * These put the caller's session into the context of all that a request asks of its sources. The methods are async,
 * so that a refusal rejects as any other failure of a source does.
 */

function contextIn(sessions: RequestSessions, source: string, context: ReadContext): ReadContext {
  const session = sessions.of(source);
  // A context's signal may be a getter, which spreading would lose.
  return session
    ? { signal: context.signal, maxRows: context.maxRows, record: context.record, session }
    : context;
}

export function readerWithSessions(inner: Reader, sessions: RequestSessions): Reader {
  return {
    isOutsideTransactions: inner.isOutsideTransactions,
    read: async (statement, keys, context) =>
      inner.read(statement, keys, contextIn(sessions, statement.source, context)),
    readRoutine: async (call, context) =>
      required(inner.readRoutine?.(call, contextIn(sessions, call.routine.source, context)), "database"),
  };
}

export function transactionWithSessions(inner: Transaction, sessions: RequestSessions): Transaction {
  const on = ({ source }: { readonly source: string }, context: ReadContext): ReadContext =>
    contextIn(sessions, source, context);
  return {
    read: async (statement, keys, context) => inner.read(statement, keys, on(statement, context)),
    readRoutine: async (call, context) => inner.readRoutine(call, on(call.routine, context)),
    runRoutine: async (call, context) => inner.runRoutine(call, on(call.routine, context)),
    lock: async (table, columns, match, context) => inner.lock(table, columns, match, on(table, context)),
    lockEach: async (table, columns, matches, context) =>
      inner.lockEach(table, columns, matches, on(table, context)),
    insert: async (table, rows, returning, context) =>
      inner.insert(table, rows, returning, on(table, context)),
    update: async (table, values, match, context) => inner.update(table, values, match, on(table, context)),
    delete: async (table, match, context) => inner.delete(table, match, on(table, context)),
    changeTogether: async (table, changes, context) =>
      inner.changeTogether(table, changes, on(table, context)),
    commitAlone: async (table, change, context) => inner.commitAlone(table, change, on(table, context)),
    attempt: (action) => inner.attempt(action),
    commit: () => inner.commit(),
    rollBack: () => inner.rollBack(),
  };
}
