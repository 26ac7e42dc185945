import type { TransactionCommands } from "../../connections/transaction-commands.js";

/** A procedure can commit, so the whole session is made read-only. */
export const READ_ONLY_SESSION = "SET SESSION TRANSACTION READ ONLY";

export const MYSQL_COMMANDS: TransactionCommands = {
  ping: "SELECT 1",
  readOnly: {
    begin: [READ_ONLY_SESSION, "START TRANSACTION"],
    end: ["ROLLBACK", "SET SESSION TRANSACTION READ WRITE"],
  },
  snapshot: {
    begin: [
      "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ",
      "START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY",
    ],
    recover: [],
  },
};
