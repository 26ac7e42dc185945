import { createReadStream, realpathSync, statSync } from "node:fs";
import { join, resolve, sep } from "node:path";
import { DataspaceError } from "../../common/errors.js";
import type { FileFormat } from "../../dataspace/config/settings/files.js";
import { resolveVariables } from "../../dataspace/config/variables.js";
import { explainFailure, Folder } from "../../dataspace/files/folder.js";
import type { Model } from "../../dataspace/model/model.js";
import type { DataFile } from "../../dataspace/model/table.js";

/** One state of a file, and what is known of how it is written. */
export interface OpenedFile {
  readonly path: string;
  /** For messages, which clients see. */
  readonly name: string;
  /** Differs once the file has changed. */
  readonly version: string;
  readonly format: FileFormat;
  readonly signal?: AbortSignal | undefined;
}

export type FileScope = Pick<Model, "config" | "directory">;

export function openFile(path: string, name: string, format: FileFormat): OpenedFile {
  return { path, name, format, version: versionOf(path, name) };
}

/** Only the configuration can name a file outside the dataspace. */
export function openDataFile(file: DataFile, { config, directory }: FileScope): OpenedFile {
  const { path: configured, ...settings } = config.services.get(file.service)?.file ?? {};
  const format = { ...file.format, ...settings };
  if (configured !== undefined) {
    const path = resolve(directory, resolveVariables(configured, directory, `The file of ${file.service}`));
    return openFile(path, path.slice(path.lastIndexOf(sep) + 1), format);
  }
  const name = file.location && new Folder(directory).resolve(file.location, file.declaredIn);
  const path = name && pathInside(directory, name);
  if (name && path) return openFile(path, name, format);
  const problem = file.location
    ? `reads "${file.location}", which is no file inside the dataspace`
    : "names no file";
  const advice = "Put the file there, or name it as file.path under this service in the configuration.";
  throw new DataspaceError("SOURCE_UNAVAILABLE", `${file.service} ${problem}. ${advice}`);
}

/** The real path, unless links lead it out of the folder or into a hidden part of it. */
export function pathInside(directory: string, name: string): string | undefined {
  const root = join(realpathSync(directory), sep);
  const path = explainFailure(name, () => realpathSync(join(directory, name)));
  return path.startsWith(root) && !path.slice(root.length - 1).includes(`${sep}.`) ? path : undefined;
}

function versionOf(path: string, name: string): string {
  const stats = explainFailure(name, () => statSync(path, { bigint: true }));
  if (!stats.isFile()) throw new DataspaceError("UNREADABLE_FILE", `Cannot read ${name}: it is not a file.`);
  return [path, stats.ino, stats.size, stats.mtimeNs, stats.ctimeNs].join(" ");
}

/** Fails rather than give parts of two states of the file. */
export async function* readBytes({ path, name, version, signal }: OpenedFile): AsyncGenerator<Buffer> {
  const refuseChange = (): void => {
    if (versionOf(path, name) === version) return;
    throw new DataspaceError("SOURCE_UNAVAILABLE", `${name} changed while it was being read. Try again.`);
  };
  try {
    for await (const chunk of createReadStream(path)) {
      signal?.throwIfAborted();
      refuseChange();
      yield chunk as Buffer;
    }
  } catch (error) {
    if (!(error instanceof Error && "syscall" in error)) throw error;
    explainFailure(name, () => {
      throw error;
    });
  }
  refuseChange();
}

/** The place is in the message, since that is all that a client gets. */
export function faultIn({ name }: OpenedFile, line: number, problem: string): DataspaceError {
  return new DataspaceError("BAD_SOURCE_DATA", `${name}, line ${line}: ${problem}`);
}

export function countLines(text: string): number {
  let count = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) count++;
  return count;
}
