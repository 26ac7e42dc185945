import { existsSync, realpathSync } from "node:fs";
import { delimiter, isAbsolute, join } from "node:path";
import { DataspaceError } from "../../common/errors.js";

const COMMAND = process.platform === "win32" ? "java.exe" : "java";

export function javaProblem(what: string): DataspaceError {
  return new DataspaceError("SOURCE_UNAVAILABLE", what);
}

/** The real path of `java`: that of JAVA_HOME, or else the first on the PATH. */
export function findJava(): string {
  const { JAVA_HOME: home, PATH: path = "" } = process.env;
  const folders = home ? [join(home, "bin")] : path.split(delimiter).filter((folder) => isAbsolute(folder));
  const found = folders.map((folder) => join(folder, COMMAND)).find((file) => existsSync(file));
  if (found) return realpathSync(found);
  const where = home ? "JAVA_HOME has no bin/java" : "there is no `java` on the PATH";
  throw javaProblem(`JDBC sources and Java functions need a JDK of version 11 or later, but ${where}.`);
}

/** The line of a Java command's output that says why it failed. */
export function reasonIn(output: string): string {
  // "Picked up JAVA_TOOL_OPTIONS" quotes the options, which may hold a password.
  const lines = output.split(/\r?\n/).filter((line) => line.trim() && !line.includes("Picked up "));
  return lines.slice(0, 2).join(" ").replace(/\.$/, "") || "it gave no reason";
}
