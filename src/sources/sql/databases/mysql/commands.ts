import type { TransactionCommands } from "../../connections/transaction-commands.js";

export const MYSQL_COMMANDS: TransactionCommands = {
  ping: "SELECT 1",
  // A procedure can commit, so the whole session is made read-only.
  readOnly: {
    begin: ["SET SESSION TRANSACTION READ ONLY", "START TRANSACTION"],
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
