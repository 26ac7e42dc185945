import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync } from "node:fs";
import { renameSync, rmSync, statSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { isAbsolute, join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { javaProblem, reasonIn } from "./jdk.js";

const SOURCE_FOLDER = fileURLToPath(new URL("bridge", import.meta.url));
const JAVAC = ["-XX:TieredStopAtLevel=1", "--module", "jdk.compiler/com.sun.tools.javac.Main"];
const WRITABLE_BY_OTHERS = 0o022;

let temporaryCache: string | undefined;

/** Classes that are found here are run, so nobody else may be able to put any there. */
function ownCache(): string | undefined {
  try {
    const { XDG_CACHE_HOME: home = "" } = process.env;
    const folder = join(isAbsolute(home) ? home : join(homedir(), ".cache"), "dataspace-gateway");
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const { uid, mode } = statSync(folder);
    const isOwn = !process.getuid || (uid === process.getuid() && (mode & WRITABLE_BY_OTHERS) === 0);
    return isOwn ? folder : undefined;
  } catch {
    return undefined;
  }
}

/** For a user without a home to write to. It lasts as long as this process. */
function passingCache(): string {
  if (temporaryCache && existsSync(temporaryCache)) return temporaryCache;
  const folder = mkdtempSync(join(tmpdir(), "dataspace-java-"));
  process.once("exit", () => rmSync(folder, { recursive: true, force: true }));
  return (temporaryCache = folder);
}

async function compile(java: string, sources: readonly string[], into: string): Promise<void> {
  try {
    await promisify(execFile)(java, [...JAVAC, "-proc:none", "-encoding", "UTF-8", "-d", into, ...sources]);
  } catch (error) {
    const { stdout = "", stderr = "" } = error as { stdout?: string; stderr?: string };
    const output = stdout + stderr;
    const needs = "JDBC sources and Java functions need a JDK of version 11 or later";
    if (output.includes("jdk.compiler not found"))
      throw javaProblem(`${needs}, but ${java} is a runtime without a compiler.`);
    if (output.includes("Unrecognized option: --module"))
      throw javaProblem(`${needs}, but ${java} is older.`);
    throw javaProblem(`${needs}, and ${java} could not compile the gateway's classes: ${reasonIn(output)}.`);
  }
}

/** Other gateways may be doing the same, so the folder appears whole or not at all. */
async function compileInto(cache: string, name: string, java: string, sources: string[]): Promise<string> {
  const folder = join(cache, name);
  if (existsSync(join(folder, "bridge/Main.class"))) return folder;
  const unfinished = mkdtempSync(`${folder}-`);
  try {
    await compile(java, sources, unfinished);
    if (!existsSync(folder)) renameSync(unfinished, folder);
  } finally {
    rmSync(unfinished, { recursive: true, force: true });
  }
  if (!existsSync(join(folder, "bridge/Main.class"))) throw new Error(`${folder} is incomplete.`);
  return folder;
}

/** The folder of the process's classes. They are compiled once for each version of their source and of Java. */
export async function compiledClasses(java: string): Promise<string> {
  const sources = readdirSync(SOURCE_FOLDER)
    .filter((name) => name.endsWith(".java"))
    .map((name) => join(SOURCE_FOLDER, name));
  const hash = createHash("sha256").update(`${java} ${statSync(java).mtimeMs}`);
  for (const source of sources) hash.update(readFileSync(source));
  const name = `java-${hash.digest("hex").slice(0, 24)}`;
  const cache = ownCache();
  const cached = cache && (await compileInto(cache, name, java, sources).catch(() => undefined));
  return cached ?? compileInto(passingCache(), name, java, sources);
}
