import { readdirSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { DataspaceError } from "../../common/errors.js";
import { resolveVariables } from "../../dataspace/config/variables.js";

/** The paths that `java.classpath` names: jars, folders of classes, and the jars of a folder for `lib/*`. */
export function resolveClasspath(entries: readonly string[], directory: string): string[] {
  return entries.flatMap((entry) => {
    const path = resolve(directory, resolveVariables(entry, directory, "`java.classpath`"));
    try {
      if (basename(path) !== "*") return statSync(path) && [path];
      const jars = readdirSync(dirname(path)).filter((name) => /\.jar$/i.test(name));
      return jars.sort().map((name) => join(dirname(path), name));
    } catch (cause) {
      const message = `\`java.classpath\` names ${entry}, but there is no such file.`;
      throw new DataspaceError("SOURCE_UNAVAILABLE", message, { cause });
    }
  });
}

/** Differs once a jar has been replaced, so that a reload starts a process that has the new one. */
export function versionOf(classpath: readonly string[]): string {
  return JSON.stringify(classpath.map((path) => [path, statSync(path, { throwIfNoEntry: false })?.mtimeMs]));
}
