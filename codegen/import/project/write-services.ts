import { posix } from "node:path";
import { required } from "../../../src/common/errors.js";
import type { SourceFile } from "../../../src/common/location.js";
import { KEPT_NAMES_FILE } from "../../../src/dataspace/files/kept-names.js";
import type { ImportLog } from "../import-log.js";
import { fingerprintOf, hash, type Fingerprint } from "../merge/fingerprint.js";
import { mergeFile } from "../merge/merge-file.js";
import type { RecordedService } from "./import-record.js";
import type { Workspace } from "./workspace.js";

export interface ImportedFile extends SourceFile {
  /** Names the file as a whole in the list of changes, in place of its parts. */
  readonly label?: string;
}

/** A service as a first import would write it. The `.ds` file is first. */
export interface ImportedService<Origin> {
  readonly origin: Origin;
  readonly files: readonly ImportedFile[];
}

/** Brings the source's folder in line with `services`, around people's edits. Returns the new record. */
export function writeServices<Origin>(
  workspace: Workspace,
  services: readonly ImportedService<Origin>[],
  previous: readonly RecordedService<Origin>[],
  log: ImportLog,
): RecordedService<Origin>[] {
  const recorded = new Map(previous.flatMap(({ files }) => [...files]));
  for (const { files } of services) writeService(workspace, files, recorded, log);

  const written = new Set(services.flatMap(({ files }) => files.map(({ path }) => path)));
  const leftovers = previous
    .map(({ origin, files }) => ({
      origin,
      files: new Map([...files].filter(([path]) => !written.has(path) && workspace.read(path))),
    }))
    .filter(({ files }) => files.size > 0);
  const kept = removeLeftovers(workspace, leftovers, log);
  const record = services.map(({ origin, files }) => ({
    origin,
    files: new Map(files.map((file) => [file.path, fingerprintOf(file)])),
  }));
  return [...record, ...kept.filter(({ files }) => [...files.keys()].some(isService))];
}

function writeService(
  workspace: Workspace,
  files: readonly ImportedFile[],
  recorded: ReadonlyMap<string, Fingerprint>,
  log: ImportLog,
): void {
  const service = required(files[0], "service file").path;
  const isNew = !workspace.read(service);
  const changes: string[] = [];
  let isChanged = false;
  for (const fresh of files) {
    const existing = workspace.read(fresh.path);
    if (existing?.text === fresh.text) continue;
    const merged = existing && mergeFile(existing, fresh, recorded.get(fresh.path));
    for (const warning of merged?.warnings ?? []) log.warn(warning);
    if (existing && merged?.text === existing.text) continue;
    workspace.write(fresh.path, (merged ?? fresh).text);
    isChanged = true;
    if (merged) changes.push(...(fresh.label === undefined ? merged.changes : [`changed ${fresh.label}`]));
  }
  if (isChanged) log.change(service, isNew ? "new" : [...new Set(changes)].join(", ") || "rewritten");
}

/** Removes what is no longer imported, unless people edited it or refer to it. Returns what stays. */
function removeLeftovers<Origin>(
  workspace: Workspace,
  leftovers: readonly RecordedService<Origin>[],
  log: ImportLog,
): RecordedService<Origin>[] {
  if (leftovers.length === 0) return [];
  const doomed = new Set(leftovers);
  const keep = (leftover: RecordedService<Origin>, reason: string): void => {
    doomed.delete(leftover);
    log.warn(
      `${[...leftover.files.keys()][0]} stands for nothing in the source. It stays, because ${reason}.`,
    );
  };
  for (const leftover of leftovers) {
    const isEdited = [...leftover.files].some(
      ([path, { file }]) => hash(workspace.read(path)?.text ?? "") !== file,
    );
    if (isEdited) keep(leftover, "it was edited");
  }

  const doomedPaths = new Set([...doomed].flatMap(({ files }) => [...files.keys()]));
  const readers = workspace
    .list()
    .filter(
      (path) => /\.(ds|xfl|ws|xsd|ya?ml)$/i.test(path) && path !== KEPT_NAMES_FILE && !doomedPaths.has(path),
    );
  // What is kept joins the readers, as it may need other leftovers.
  for (const reader of readers) {
    const file = required(workspace.read(reader), "listed file");
    for (const leftover of doomed) {
      if (![...leftover.files.keys()].some((path) => refersTo(file, path))) continue;
      keep(leftover, `${reader} refers to it`);
      readers.push(...leftover.files.keys());
    }
  }

  for (const path of [...doomed].flatMap(({ files }) => [...files.keys()])) {
    workspace.remove(path);
    if (isService(path)) log.change(path, "removed");
  }
  return leftovers.filter((leftover) => !doomed.has(leftover));
}

function isService(path: string): boolean {
  return path.endsWith(".ds");
}

function refersTo({ path: reader, text }: SourceFile, path: string): boolean {
  const namespace = `ld:${path.replace(/\.ds$/, "")}`;
  const mentions = [`ld:${path}`, `${namespace}"`, `${namespace}'`];
  if (reader.endsWith(".xsd")) mentions.push(`${posix.relative(posix.dirname(reader), path)}"`);
  return mentions.some((mention) => text.includes(mention));
}
