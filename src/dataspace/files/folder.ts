import {
  accessSync,
  constants,
  readdirSync,
  readFileSync,
  realpathSync,
  statSync,
  type Stats,
} from "node:fs";
import { join, posix, sep } from "node:path";
import type { Report } from "../../common/diagnostic.js";
import { DataspaceError } from "../../common/errors.js";
import type { SourceFile } from "../../common/location.js";
import { decodeText } from "../../xml/decode.js";

const UNREADABLE = "UNREADABLE_FILE";
const IGNORED = /^(\..*|node_modules|CVS|_svn|__MACOSX|~\$.*)$/;

interface Entry {
  /** As the file system spells it. */
  readonly name: string;
  readonly isFolder: boolean;
  readonly isLink: boolean;
}

/**
 * The files of a dataspace. Paths are relative to it, with forward slashes and composed accents, and none
 * leads out of it or into a hidden folder.
 */
export class Folder {
  private readonly listings = new Map<string, ReadonlyMap<string, Entry>>();

  constructor(readonly directory: string) {}

  /** Every file, sorted. A folder that links reach by several paths is listed once, by its real path if it has one. */
  list(report?: Report): string[] {
    const files: string[] = [];
    const seen = new Set<string>();
    const links: string[] = [];
    const visit = (path: string): void => {
      const real = realpathSync(this.nativePath(path));
      if (seen.has(real)) return;
      seen.add(real);
      for (const [name, entry] of this.entries(path)) {
        const child = posix.join(path, name);
        if (!entry.isFolder) files.push(child);
        else if (!isReadable(this.nativePath(child))) {
          const message = "This folder cannot be read, so any services in it are left out.";
          report?.({ severity: "warning", code: UNREADABLE, file: child, line: 1, column: 1, message });
        } else if (entry.isLink) links.push(child);
        else visit(child);
      }
    };
    visit("");
    for (const link of links) visit(link);
    return files.sort();
  }

  /**
   * The file that a location means: `ld:` and a path from the root, or a path relative to the file `from`.
   * Backslashes, percent-encoding and the wrong letter case all work, as they did on Windows.
   */
  resolve(location: string, from = ""): string | undefined {
    const text = location.trim().replaceAll("\\", "/");
    const rooted = /^(?:ld:|lib:|\/)\/*(.*)/is.exec(text)?.[1];
    const paths = rooted === undefined ? [posix.join(posix.dirname(from), text), text] : [rooted];
    for (const path of paths.flatMap((written) => [written, percentDecoded(written)])) {
      const found = this.find("", posix.normalize(path).normalize("NFC").split("/"));
      if (found !== undefined) return found;
    }
    return undefined;
  }

  read(path: string, report: Report): SourceFile {
    return readSourceFile(this.nativePath(path), path, report);
  }

  /** Reads a file whose problems are not of interest. */
  peek(path: string): SourceFile | undefined {
    try {
      return this.read(path, () => undefined);
    } catch (error) {
      if (error instanceof DataspaceError) return undefined;
      throw error;
    }
  }

  private find(folder: string, [name = "", ...rest]: readonly string[]): string | undefined {
    if (!this.listings.has(folder) && !isReadable(this.nativePath(folder))) return undefined;
    const entries = this.entries(folder);
    const follow = (actual: string): string | undefined => {
      if (entries.get(actual)?.isFolder !== rest.length > 0) return undefined;
      return rest.length > 0 ? this.find(posix.join(folder, actual), rest) : posix.join(folder, actual);
    };
    let found = follow(name);
    for (const other of entries.keys()) {
      if (found !== undefined) break;
      if (other !== name && other.toLowerCase() === name.toLowerCase()) found = follow(other);
    }
    return found;
  }

  /** Where a file is, or would be. The file system may spell its accents otherwise. */
  nativePath(path: string): string {
    if (path === "" || path === ".") return this.directory;
    const parent = posix.dirname(path).replace(/^\.$/, "");
    const name = posix.basename(path);
    const folder = this.nativePath(parent);
    const entry =
      this.listings.has(parent) || isReadable(folder) ? this.entries(parent).get(name) : undefined;
    return join(folder, entry?.name ?? name);
  }

  private entries(path: string): ReadonlyMap<string, Entry> {
    let listing = this.listings.get(path);
    if (!listing) this.listings.set(path, (listing = readEntries(this.nativePath(path), this.directory)));
    return listing;
  }
}

export function isIgnored(name: string): boolean {
  return IGNORED.test(name);
}

function isReadable(directory: string): boolean {
  try {
    accessSync(directory, constants.R_OK | constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

function readEntries(directory: string, root: string): Map<string, Entry> {
  const entries = new Map<string, Entry>();
  const found = explainFailure(directory, () => readdirSync(directory, { withFileTypes: true }));
  for (const entry of found.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    if (isIgnored(entry.name)) continue;
    const isLink = entry.isSymbolicLink();
    const kind = isLink ? linkTarget(join(directory, entry.name), root) : entry;
    if (!kind?.isFile() && !kind?.isDirectory()) continue;
    entries.set(entry.name.normalize("NFC"), { name: entry.name, isFolder: kind.isDirectory(), isLink });
  }
  return entries;
}

/** A link to a folder around the dataspace has none, since it would bring in all that lies beside it. */
function linkTarget(path: string, root: string): Stats | undefined {
  try {
    return realpathSync(root).startsWith(join(realpathSync(path), sep)) ? undefined : statSync(path);
  } catch {
    // The link dangles or loops.
    return undefined;
  }
}

export function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Reads a text file in any of the encodings that `decodeText` knows. `path` is its name in messages. */
export function readSourceFile(nativePath: string, path = nativePath, report?: Report): SourceFile {
  return decodeText(
    explainFailure(path, () => readFileSync(nativePath)),
    path,
    { report },
  );
}

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: "it does not exist",
  EACCES: "permission is denied",
  EISDIR: "it is a folder",
  ENOTDIR: "it is not a folder",
};

export function explainFailure<T>(path: string, read: () => T): T {
  try {
    return read();
  } catch (cause) {
    const code = (cause as NodeJS.ErrnoException).code ?? "";
    throw new DataspaceError(UNREADABLE, `Cannot read ${path}: ${REASONS[code] ?? code}.`, { cause });
  }
}
