import { afterAll, beforeAll } from "vitest";
import { configSchema } from "../../../src/dataspace/config/config.js";
import { openSources, type Sources } from "../../../src/sources/open-sources.js";
import type { Server, TestDatabase } from "../../support/databases.js";
import { CLASSPATH, createDatabaseOver, type Transport } from "../../support/jdbc.js";

export function open(sources: Record<string, object>, directory = ".") {
  return openSources({ config: configSchema.parse({ sources, java: { classpath: CLASSPATH } }), directory });
}

/** A database that lasts for the suite. `db` is a source on it, and `trusting` one with `collation: database`. */
export function useDatabase(
  server: Server,
  script: string,
  options?: string,
  transport: Transport = "native",
) {
  let database: TestDatabase;
  let sources: Sources;
  beforeAll(async () => {
    database = await createDatabaseOver(transport, server, options);
    await database.run(script);
    sources = open({ db: { url: database.url }, trusting: { url: database.url, collation: "database" } });
  });
  afterAll(async () => {
    await sources.close();
    await database.drop();
  });
  return { database: () => database, db: () => sources.get("db")!, trusting: () => sources.get("trusting")! };
}
