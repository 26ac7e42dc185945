import type { TransactionCommands } from "../../connections/transaction-commands.js";
import type { WriteDialect } from "../../write/write-dialect.js";
import { USUAL_STATEMENTS } from "../../write/write-statements.js";

const PING = "PING";
const BEGIN = "BEGIN READ COMMITTED";
export const BEGIN_READ_ONLY = "BEGIN READ ONLY";
export const BEGIN_SNAPSHOT = "BEGIN SNAPSHOT";

/** These words never reach the database: `operationFor` turns them into calls of JDBC's own methods. */
export const JDBC_COMMANDS: TransactionCommands = {
  ping: PING,
  readOnly: { begin: [BEGIN_READ_ONLY], end: ["ROLLBACK"] },
  snapshot: { begin: [BEGIN_SNAPSHOT], recover: [] },
};

export const JDBC_TRANSACTIONS: Pick<WriteDialect, "begin" | "checkDeferred" | "savepoints"> = {
  begin: [BEGIN],
  // JDBC cannot check deferred constraints early, but the connection may have been lost.
  checkDeferred: PING,
  savepoints: USUAL_STATEMENTS.savepoints,
};

type Operation = readonly [op: string, args?: object];

const SAVEPOINT_OPERATIONS: Readonly<Record<string, string>> = {
  "": "setSavepoint",
  "ROLLBACK TO ": "rollBackTo",
  "RELEASE ": "releaseSavepoint",
};

/** Undefined for any other command, which is sent as SQL. */
export function operationFor(command: string, snapshotLevels: readonly number[]): Operation | undefined {
  switch (command) {
    case PING:
      return ["ping"];
    case BEGIN:
      return ["begin"];
    case BEGIN_READ_ONLY:
      return ["begin", { readOnly: true }];
    case BEGIN_SNAPSHOT:
      return ["begin", { readOnly: true, levels: snapshotLevels }];
    case "COMMIT":
      return ["commit"];
    case "ROLLBACK":
      return ["rollBack"];
  }
  const [, verb = "none", name] = /^(.*)SAVEPOINT (\w+)$/.exec(command) ?? [];
  const op = SAVEPOINT_OPERATIONS[verb];
  return op ? [op, { name }] : undefined;
}
