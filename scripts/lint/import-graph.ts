import { existsSync, readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import ts from "typescript";

export interface Import {
  /** The absolute path of the imported file. */
  readonly file: string;
  /** Where its name is written in the importing file. */
  readonly offset: number;
}

/** Those of our own files that `text` names in `import`, `import type`, `export from` or `import()`. */
export function importsIn(importer: string, text: string): Import[] {
  return ts.preProcessFile(text).importedFiles.flatMap(({ fileName, pos }) => {
    const file = sourceOf(fileName, importer);
    return file === undefined ? [] : { file, offset: pos };
  });
}

/** Which files import which. A file is scanned when it is first reached, and no types are checked. */
export class ImportGraph {
  readonly #imports = new Map<string, readonly Import[]>();

  /** Takes a file's text from the caller, since in an editor it may differ from what is saved. */
  scan(importer: string, text: string): readonly Import[] {
    const imports = importsIn(importer, text);
    this.#imports.set(importer, imports);
    return imports;
  }

  /** The shortest chain of imports that leads from `start` back to it, and passes no file of `avoided`. */
  circleFrom(start: string, avoided: readonly string[]): Import[] | undefined {
    // A map's iteration also visits what is added meanwhile, so this is a breadth-first search.
    const chains = new Map<string, Import[]>([[start, []]]);
    for (const [file, chain] of chains) {
      for (const next of this.#importsOf(file)) {
        if (next.file === start) return [...chain, next];
        if (!chains.has(next.file) && !avoided.includes(next.file)) chains.set(next.file, [...chain, next]);
      }
    }
    return undefined;
  }

  #importsOf(file: string): readonly Import[] {
    return this.#imports.get(file) ?? (existsSync(file) ? this.scan(file, readFileSync(file, "utf8")) : []);
  }
}

/** `./a.js` stands for `a.ts` or `a.tsx`. A package has no source here. */
function sourceOf(specifier: string, importer: string): string | undefined {
  if (!specifier.startsWith(".")) return undefined;
  const stem = resolve(dirname(importer), specifier).replace(/\.js$/, "");
  return [`${stem}.ts`, `${stem}.tsx`].find((file) => existsSync(file));
}
