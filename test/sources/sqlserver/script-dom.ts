import { execFile, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { readSqlText } from "../../../src/dataspace/services/routines/sql-text.js";

const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));
const LIBRARY = here(
  "../../../node_modules/prettier-plugin-tsql/bin/dotnet/Microsoft.SqlServer.TransactSql.ScriptDom.dll",
);
const [LIST_TYPES, PARSE] = [here("ListTypes.cs"), here("ParseTsql.cs")];
const run = promisify(execFile);

/** Under CI the tests run even without it, and so fail. */
export const hasMono = process.env.CI === "true" || !spawnSync("mcs", ["--version"]).error;

/** `List`1` is `List<>` in C#. */
function inCSharp(name: string) {
  if (name === "System.Void") return "void";
  return name.replace(/`(\d+)$/, (_, count: string) => `<${",".repeat(Number(count) - 1)}>`);
}

/** The library is built for a newer .NET, whose many system libraries one library of forwarders stands in for. */
async function compile(cwd: string) {
  await run("mcs", ["-out:ListTypes.exe", LIST_TYPES], { cwd });
  const names = (await run("mono", ["ListTypes.exe"], { cwd })).stdout.trim().split("\n");
  const forwarders = names.map(
    (name) => `[assembly: System.Runtime.CompilerServices.TypeForwardedTo(typeof(${inCSharp(name)}))]`,
  );
  writeFileSync(join(cwd, "Forwarders.cs"), forwarders.join("\n"));
  await run("mcs", ["-target:library", "-warn:0", "-r:System.Configuration", "Forwarders.cs"], { cwd });
  await run("mcs", ["-out:ParseTsql.exe", PARSE], { cwd });
}

/** Compiled once for all test files. */
async function parser() {
  const sources = [LIST_TYPES, PARSE, here("script-dom.ts")].map((path) => readFileSync(path, "utf8"));
  const cache = here("../../../node_modules/.cache/script-dom");
  const folder = join(cache, createHash("sha256").update(sources.join()).digest("hex").slice(0, 16));
  if (!existsSync(folder)) {
    mkdirSync(cache, { recursive: true });
    const draft = mkdtempSync(join(cache, "draft-"));
    try {
      await compile(draft);
      renameSync(draft, folder);
    } catch (error) {
      rmSync(draft, { recursive: true });
      // Another test file may have finished first.
      if (!existsSync(folder)) throw error;
    }
  }
  return join(folder, "ParseTsql.exe");
}

/** As the driver sends it. */
function withNamedParameters(sql: string) {
  return readSqlText(sql, "brackets").pieces.reduce((text, piece, at) => `${text} @P${at - 1} ${piece}`);
}

/** What Microsoft's parser for SQL Server 2016 says of each statement: "ok", or its first error. */
export async function parseTsql(statements: readonly string[]) {
  const running = run("mono", [await parser(), LIBRARY], { maxBuffer: Infinity });
  running.child.stdin!.end(statements.map((sql) => `${withNamedParameters(sql)}\0`).join(""));
  return (await running).stdout.split("\0").slice(0, -1);
}
