import { existsSync, lstatSync, readdirSync, rmdirSync, statSync } from "node:fs";
import { join, posix } from "node:path";
import { z } from "zod";
import { DataspaceError } from "../../src/common/errors.js";
import { compareCodePoints } from "../../src/xsd/compare.js";
import { foldName } from "../import/names.js";
import { Workspace } from "../import/project/workspace.js";

export const SDL_FILE = "schema.graphql";

/** Lists the files that are ours to replace and remove. */
const MANIFEST = ".codegen.json";

const manifestSchema = z.object({
  files: z.array(z.string().refine((path) => path.split(/[/\\]/).every((step) => !/^(\.*|\w:)$/.test(step)))),
});

export interface FileChange {
  readonly path: string;
  readonly kind: "add" | "change" | "remove";
}

/** The folder that `codegen` writes into, which may hold other people's files too. */
export class OutputFolder {
  private readonly workspace: Workspace;
  private readonly ownFiles: readonly string[];

  constructor(private readonly directory: string) {
    if (existsSync(directory) && !statSync(directory).isDirectory())
      throw new DataspaceError("UNWRITABLE_FILE", `${directory} is a file, and --out takes a folder.`);
    this.workspace = new Workspace(directory);
    this.ownFiles = this.readManifest();
  }

  /** The SDL of the last run. */
  earlierSdl(): string | undefined {
    return this.ownFiles.includes(SDL_FILE) ? this.workspace.read(SDL_FILE)?.text : undefined;
  }

  /** What `write` would do. Refuses to replace a file that an earlier run did not write. */
  compare(files: ReadonlyMap<string, string>): FileChange[] {
    const own = new Set([MANIFEST, ...this.ownFiles].map(foldName));
    // Removals come first: where case is ignored, a renamed file is both stale and new.
    const changes = this.ownFiles
      .filter((path) => !files.has(path) && this.isPlainFile(path))
      .map((path): FileChange => ({ path, kind: "remove" }));
    for (const [path, text] of withManifest(files)) {
      const present = this.workspace.read(path);
      if (present?.text === text) continue;
      if (present && !own.has(foldName(path))) {
        const problem = `${join(this.directory, path)} was not written by codegen`;
        throw new DataspaceError("UNWRITABLE_FILE", `${problem}. Move it, or choose another --out.`);
      }
      changes.push({ path, kind: present ? "change" : "add" });
    }
    return changes;
  }

  /** Makes all of the changes, or none. */
  write(files: ReadonlyMap<string, string>): FileChange[] {
    const changes = this.compare(files);
    const removed = changes.filter(({ kind }) => kind === "remove").map(({ path }) => path);
    for (const path of removed) this.workspace.remove(path);
    for (const [path, text] of withManifest(files)) this.workspace.write(path, text);
    this.workspace.commit();
    for (const path of removed) this.removeIfEmpty(posix.dirname(path));
    return changes;
  }

  private readManifest(): string[] {
    const text = this.workspace.read(MANIFEST)?.text;
    try {
      return text === undefined ? [] : manifestSchema.parse(JSON.parse(text)).files;
    } catch (cause) {
      const problem = `${join(this.directory, MANIFEST)} is not a list of generated files`;
      const advice = "Restore it, or remove it and the generated files.";
      throw new DataspaceError("UNREADABLE_FILE", `${problem}. ${advice}`, { cause });
    }
  }

  private isPlainFile(path: string): boolean {
    return lstatSync(join(this.directory, path), { throwIfNoEntry: false })?.isFile() ?? false;
  }

  private removeIfEmpty(folder: string): void {
    const path = join(this.directory, folder);
    const isFolder = lstatSync(path, { throwIfNoEntry: false })?.isDirectory();
    if (folder === "." || !isFolder || readdirSync(path).length > 0) return;
    rmdirSync(path);
    this.removeIfEmpty(posix.dirname(folder));
  }
}

function withManifest(files: ReadonlyMap<string, string>): Map<string, string> {
  const manifest = { files: [...files.keys()].sort(compareCodePoints) };
  return new Map([...files, [MANIFEST, `${JSON.stringify(manifest, null, 2)}\n`]]);
}
