import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { forestFiles, forestSql } from "../test/limits/forest.js";
import { createDatabase } from "../test/support/databases.js";

/** Gives `use` the folder of a dataspace over a new PostgreSQL database, and removes both afterwards. */
export async function withForest(leaves: number, use: (directory: string) => Promise<void>): Promise<void> {
  const database = await createDatabase("postgres");
  const directory = mkdtempSync(join(tmpdir(), "forest-"));
  try {
    await database.run(forestSql(leaves));
    for (const [path, text] of Object.entries(forestFiles(`sources: { db: { url: "${database.url}" } }`))) {
      mkdirSync(dirname(join(directory, path)), { recursive: true });
      writeFileSync(join(directory, path), text);
    }
    await use(directory);
  } finally {
    rmSync(directory, { recursive: true });
    await database.drop();
  }
}
