import type { TransactionCommands } from "../../connections/transaction-commands.js";

export const POSTGRES_COMMANDS: TransactionCommands = {
  ping: "SELECT 1",
  readOnly: { begin: ["BEGIN READ ONLY"], end: ["ROLLBACK"] },
  snapshot: {
    begin: ["BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SAVEPOINT reading"],
    recover: ["ROLLBACK TO SAVEPOINT reading"],
  },
};
