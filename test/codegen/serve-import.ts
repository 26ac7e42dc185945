import { expect } from "vitest";
import type { ImportOptions } from "../../codegen/import/import-options.js";
import { importSource } from "../../codegen/import/import-source.js";
import { createDatabase, type Server } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { serve } from "../support/served.js";

/** Fills a new database, imports it, and serves it over HTTP with pushdown on and off. */
export async function serveImport(server: Server, script: string, options: Partial<ImportOptions> = {}) {
  const database = await createDatabase(server, server === "mysql" ? "CHARACTER SET utf8mb4" : "");
  try {
    await database.run(script);
    const directory = writeDataspace({});
    const { warnings } = await importSource(database.url, { into: directory, source: "db", ...options });
    const pushed = await serve(directory);
    const unpushed = await serve(directory, { pushdown: false });
    return {
      database,
      directory,
      warnings,
      pushed,
      unpushed,
      /** Runs the query both ways, which must agree. The statements are those with pushdown. */
      async query(query: string, variables?: object) {
        const result = await pushed.explain(query, variables);
        expect(result.errors).toBeUndefined();
        expect(await unpushed.graphql(query, variables)).toEqual({ data: result.data });
        return result;
      },
      async close() {
        await Promise.all([pushed.close(), unpushed.close()]);
        await database.drop();
      },
    };
  } catch (error) {
    await database.drop();
    throw error;
  }
}

export type ServedImport = Awaited<ReturnType<typeof serveImport>>;
