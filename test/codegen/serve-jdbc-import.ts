import { importSource } from "../../codegen/import/import-source.js";
import { writeDataspace, type Files } from "../support/dataspace.js";
import { CLASSPATH, createJdbcDatabase, type Engine } from "../support/jdbc.js";
import { serve } from "../support/served.js";

/** Fills a new database, imports all of it through JDBC's own catalog, and serves it. */
export async function serveJdbcImport(
  engine: Engine,
  statements: string[],
  reads: string[] = [],
  files: Files = {},
) {
  const database = await createJdbcDatabase(engine);
  try {
    for (const statement of statements) await database.run(statement);
    const directory = writeDataspace(files);
    // Without this its driver takes every bound text for a `varchar`.
    const url = database.url + (engine === "postgres" ? "&stringtype=unspecified" : "");
    const dialect = engine === "postgres" || engine === "mysql" ? "generic" : database.source.dialect;
    const options = { into: directory, source: "db", routines: true, writable: true, reads };
    const { warnings } = await importSource(url, { ...options, classpath: CLASSPATH, dialect });
    const served = await serve(directory);
    return {
      ...served,
      database,
      directory,
      warnings,
      importAgain: () => importSource(url, options),
      async close() {
        await served.close();
        await database.drop();
      },
    };
  } catch (error) {
    await database.drop();
    throw error;
  }
}

export type ServedJdbcImport = Awaited<ReturnType<typeof serveJdbcImport>>;
