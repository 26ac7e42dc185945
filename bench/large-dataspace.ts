// Times `check` and `schema` on a generated dataspace, and on one ten times its size.
//   npm run build && npx tsx bench/large-dataspace.ts
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { generateDataspace } from "./large-dataspace-generator.js";

const COMMAND = fileURLToPath(new URL("../dist/bin/dataspace.js", import.meta.url));
const ROUNDS = 3;

function medianSeconds(command: string, directory: string): number {
  const times = Array.from({ length: ROUNDS }, () => {
    const start = performance.now();
    const run = spawnSync(process.execPath, [COMMAND, command, directory], {
      stdio: ["ignore", "ignore", "inherit"],
    });
    if (run.status !== 0) throw new Error(`\`dataspace ${command} ${directory}\` failed.`);
    return (performance.now() - start) / 1000;
  });
  return Number(times.sort((a, b) => a - b)[ROUNDS >> 1]?.toFixed(2));
}

const rows = [1, 10].map((scale) => {
  const directory = mkdtempSync(join(tmpdir(), "large-dataspace-"));
  const files = generateDataspace(scale);
  for (const [path, text] of files) {
    mkdirSync(dirname(join(directory, path)), { recursive: true });
    writeFileSync(join(directory, path), text);
  }
  const count = (extension: string): number =>
    [...files.keys()].filter((path) => path.endsWith(extension)).length;
  const times = { check: medianSeconds("check", directory), schema: medianSeconds("schema", directory) };
  rmSync(directory, { recursive: true });
  return { scale, services: count(".ds"), schemas: count(".xsd"), maps: count(".ws"), ...times };
});

console.table(rows);
const [small, large] = rows;
for (const command of ["check", "schema"] as const) {
  if (small && large)
    console.log(`${command}: ${(large[command] / small[command]).toFixed(1)} times as long at scale 10`);
}
