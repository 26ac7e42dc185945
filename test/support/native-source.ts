import { dirname, join, relative, resolve } from "node:path";
import type { Plugin } from "vitest/config";
import { ROOT } from "./command-line.js";

/** Matches the files that `transpile.ts` writes. */
export const TRANSPILED = /[/\\]\.dist-tests-[^/\\]+[/\\]dist[/\\]/;

/**
 * Has tests import the transpiled source, which Node then loads once for each worker. Vitest would evaluate its 700
 * modules again for every test file, and run them unoptimised. Watching needs Vitest's own loading.
 */
export function nativeSource(): Plugin {
  let isWatching = false;
  return {
    name: "native-source",
    enforce: "pre",
    configureVitest: ({ vitest }) => void (isWatching = vitest.config.watch),
    resolveId(specifier, importer) {
      const command = process.env.TRANSPILED_COMMAND;
      if (isWatching || !command || !importer || !specifier.startsWith(".")) return undefined;
      const path = relative(ROOT, resolve(dirname(importer), specifier));
      const isSource = /^(bin|codegen|src)[/\\].*\.js$/.test(path);
      return isSource ? join(command, "../..", path) : undefined;
    },
  };
}
