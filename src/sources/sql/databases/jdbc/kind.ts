import type { TransactionCommands } from "../../connections/transaction-commands.js";
import type { DatabaseKind, JdbcNames } from "../database-kind.js";
import { subprotocolOf } from "../jdbc-url.js";
import { JDBC_COMMANDS } from "./commands.js";
import type { JdbcProfile } from "./profile.js";

export interface JdbcKindParts
  extends
    Pick<DatabaseKind, "title" | "dialect" | "writes" | "routines" | "introspection" | "acceptedOracleSql">,
    JdbcNames {
  /** Where JDBC's own transactions are not enough. */
  readonly commands?: Partial<TransactionCommands>;
  readonly profile?: JdbcProfile;
}

/** A kind of database that is reached through its vendor's JDBC driver. */
export function jdbcKind({
  name,
  subprotocols,
  commands,
  profile = {},
  ...parts
}: JdbcKindParts): DatabaseKind {
  return {
    ...parts,
    schemes: [],
    jdbc: { name, subprotocols },
    commands: { ...JDBC_COMMANDS, ...commands },
    async driver(url, settings) {
      // Another driver may refuse a property that it does not know.
      const isVendors = subprotocols.includes(subprotocolOf(url) ?? "");
      const { jdbcDriver } = await import("./driver.js");
      return jdbcDriver(url, settings, isVendors ? profile : { ...profile, properties: {} });
    },
  };
}
