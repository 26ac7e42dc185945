import type { SourceConfig } from "../../src/dataspace/config/config.js";
import type { Model } from "../../src/dataspace/model/model.js";
import { subprotocolOf } from "../../src/sources/sql/databases/jdbc-url.js";
import { urlsOf } from "./usable-addresses.js";

/** A database that the old server reached over JDBC, as the gateway does. */
export interface Provider {
  /** Matches its `providerId`, such as `Oracle-9`. */
  readonly names: RegExp;
  /** How its URL starts, and an example of the rest. */
  readonly url: string;
  readonly address: string;
  /** What its vendor calls the driver. */
  readonly jar: string;
  /** The dialect that was written for it, which may also run on another driver. */
  readonly dialect?: string;
}

const PROVIDERS: readonly Provider[] = [
  {
    names: /oracle/i,
    url: "jdbc:oracle:thin:@//",
    address: "host:1521/service",
    jar: "ojdbc11.jar",
    dialect: "oracle",
  },
  {
    names: /ms.?sql|sql.?server/i,
    url: "jdbc:sqlserver://",
    address: "host:1433;databaseName=name",
    jar: "mssql-jdbc.jar",
    dialect: "sqlserver",
  },
  { names: /db2/i, url: "jdbc:db2://", address: "host:50000/name", jar: "db2jcc4.jar" },
  { names: /sybase/i, url: "jdbc:sybase:Tds:", address: "host:5000/name", jar: "jconn4.jar" },
  { names: /informix/i, url: "jdbc:informix-sqli://", address: "host:9088/name", jar: "ifxjdbc.jar" },
  { names: /teradata/i, url: "jdbc:teradata://", address: "host/DATABASE=name", jar: "terajdbc4.jar" },
  { names: /pointbase/i, url: "jdbc:pointbase:server://", address: "host:9092/name", jar: "pbclient.jar" },
  { names: /derby/i, url: "jdbc:derby://", address: "host:1527/name", jar: "derbyclient.jar" },
];

function leadsTo({ url, dialect }: Provider, source: SourceConfig, directory: string): boolean {
  if (dialect !== undefined && source.dialect !== undefined) return source.dialect === dialect;
  return urlsOf(source, directory).some((each) => subprotocolOf(each) === subprotocolOf(url));
}

/** The database that the source stays on. Undefined if it is configured to have moved to another. */
export function providerOf(
  name: string,
  providerIds: readonly string[],
  { config, directory }: Model,
): Provider | undefined {
  const source = config.sources.get(name);
  return PROVIDERS.find((provider) =>
    source ? leadsTo(provider, source, directory) : providerIds.some((id) => provider.names.test(id)),
  );
}
