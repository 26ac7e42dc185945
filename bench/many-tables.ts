// The CPU time that `serve` takes to start on an imported database of 400 tables, and to answer its first query.
//   npm run bench:start
import assert from "node:assert/strict";
import { fork } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { importSource } from "../codegen/import/import-source.js";
import { createDatabase } from "../test/support/databases.js";

const TABLES = 400;
const ROUNDS = 3;
const TYPES = ["text", "int", "numeric(12, 2)", "timestamptz", "boolean", "varchar(80)", "date", "bigint"];

const at = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** 12 columns on average, with two foreign keys to earlier tables. */
function table(n: number): string {
  const columns = Array.from(
    { length: 4 + (n % 11) },
    (_, c) => `field_${c} ${TYPES[(n + c) % TYPES.length]}`,
  );
  const keys =
    n === 0 ? [] : [`owner_id int REFERENCES table_${n >> 3}`, `part_id int REFERENCES table_${n - 1}`];
  return `CREATE TABLE table_${n} (id serial PRIMARY KEY, ${[...columns, ...keys].join(", ")});`;
}

async function start(directory: string): Promise<number> {
  const child = fork(at("../dist/bin/dataspace.js"), ["serve", directory, "--port", "0"], {
    execArgv: ["--import", at("compare/probe.js")],
    stdio: ["ignore", "pipe", "inherit", "ipc"],
  });
  try {
    let url: string | undefined;
    for await (const text of child.stdout?.iterator({ destroyOnReturn: false }) ?? [])
      if ((url = /http:\/\/127\.0\.0\.1:\d+/.exec(String(text))?.[0])) break;
    const response = await fetch(`${url}/graphql`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ query: "{ table399 { id } }" }),
    });
    assert.deepEqual(await response.json(), { data: { table399: [] } });
    child.send("probe");
    return (await once(child, "message"))[0].cpuSeconds;
  } finally {
    child.kill("SIGKILL");
  }
}

const database = await createDatabase("postgres");
const directory = mkdtempSync(join(tmpdir(), "many-tables-"));
try {
  await database.run(Array.from({ length: TABLES }, (_, n) => table(n)).join("\n"));
  await importSource(database.url, { into: directory, source: "shop", writable: true });
  const times = [];
  for (let round = 0; round < ROUNDS; round++) times.push(await start(directory));
  console.log(`${TABLES} writable tables: ${times.sort((a, b) => a - b)[ROUNDS >> 1]?.toFixed(1)} s of CPU`);
} finally {
  await database.drop();
  rmSync(directory, { recursive: true });
}
