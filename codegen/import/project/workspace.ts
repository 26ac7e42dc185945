import * as fs from "node:fs";
import { dirname, resolve } from "node:path";
import { DataspaceError } from "../../../src/common/errors.js";
import type { SourceFile } from "../../../src/common/location.js";
import { explainFailure, Folder, readSourceFile } from "../../../src/dataspace/files/folder.js";
import { decodeText } from "../../../src/xml/decode.js";

interface Change {
  /** Undefined removes the file. */
  readonly text: string | undefined;
  readonly mode: number | undefined;
  /** The text as it is to be stored, where that is not UTF-8 with the file's line ends. */
  readonly bytes?: Buffer;
}

type Undo = () => void;

/** A dataspace's folder, with changes that are held back until `commit` makes all of them or none. */
export class Workspace {
  private readonly changes = new Map<string, Change>();

  constructor(private readonly directory: string) {}

  /** The file as it will be. */
  read(path: string): SourceFile | undefined {
    const change = this.changes.get(path);
    if (change) return change.text === undefined ? undefined : { path, text: change.text };
    const file = resolve(this.directory, path);
    return fs.existsSync(file) ? readSourceFile(file, path) : undefined;
  }

  /** The files as they will be, without hidden ones. */
  list(): string[] {
    const present = fs.existsSync(this.directory) ? new Folder(this.directory).list() : [];
    const all = new Set([...present, ...this.changes.keys()]);
    return [...all].filter((path) => !this.changes.has(path) || this.read(path));
  }

  changedPaths(): string[] {
    return [...this.changes.keys()];
  }

  write(path: string, text: string, mode?: number): void {
    const file = resolve(this.directory, path);
    const hasMode = mode === undefined || modeOf(file) === mode || process.platform === "win32";
    if (this.read(path)?.text !== text || !hasMode) this.changes.set(path, { text, mode });
  }

  writeBytes(path: string, text: string, bytes: Buffer): void {
    this.changes.set(path, { text, mode: undefined, bytes });
  }

  remove(path: string): void {
    if (this.read(path)) this.changes.set(path, { text: undefined, mode: undefined });
  }

  commit(): void {
    this.apply().keep();
  }

  /** Commits, and takes everything back if `verify` then fails. */
  async commitVerified<Result>(verify: () => Promise<Result>): Promise<Result> {
    const { keep, undo } = this.apply();
    const result = await verify().catch((error: unknown) => {
      undo();
      throw error;
    });
    keep();
    return result;
  }

  /** Stages every new text beside its file before it replaces the first. */
  private apply(): { keep: () => void; undo: Undo } {
    const undos: Undo[] = [];
    const undo = (): void => undos.toReversed().forEach((each) => each());
    let current = this.directory;
    try {
      const staged = [...this.changes].map(([path, change]) => {
        current = resolve(this.directory, path);
        const file = fs.existsSync(current) ? fs.realpathSync(current) : current;
        return { file, temporary: stage(file, change, undos) };
      });
      const backups = staged.map(({ file, temporary }) => replace((current = file), temporary, undos));
      return { keep: () => backups.forEach((backup) => fs.rmSync(backup, { force: true })), undo };
    } catch (cause) {
      undo();
      if (cause instanceof DataspaceError) throw cause;
      const reason = String((cause as Error).message).replace(/^\w+: |,.*/gs, "");
      throw new DataspaceError(
        "UNWRITABLE_FILE",
        `Cannot write ${current}: ${reason}. Nothing was changed.`,
        { cause },
      );
    }
  }
}

function modeOf(file: string): number | undefined {
  return fs.existsSync(file) ? fs.statSync(file).mode & 0o777 : undefined;
}

function stage(file: string, { text, mode, bytes }: Change, undos: Undo[]): string | undefined {
  if (text === undefined) return undefined;
  const created = fs.mkdirSync(dirname(file), { recursive: true });
  if (created !== undefined) undos.push(() => fs.rmSync(created, { recursive: true }));
  const temporary = `${file}.${process.pid}.new`;
  undos.push(() => fs.rmSync(temporary, { force: true }));
  fs.writeFileSync(temporary, bytes ?? encode(file, text), { mode: mode ?? modeOf(file) });
  return temporary;
}

/** Returns where the old file went. */
function replace(file: string, temporary: string | undefined, undos: Undo[]): string {
  const backup = `${file}.${process.pid}.old`;
  if (fs.existsSync(file)) {
    fs.copyFileSync(file, backup);
    undos.push(() => fs.renameSync(backup, file));
  } else {
    undos.push(() => fs.rmSync(file, { force: true }));
  }
  if (temporary === undefined) fs.rmSync(file);
  else fs.renameSync(temporary, file);
  return backup;
}

/** In UTF-8, with the line ends that the file has now. */
function encode(file: string, text: string): Buffer {
  const hasCrlf = fs.existsSync(file) && explainFailure(file, () => fs.readFileSync(file)).includes("\r\n");
  const bytes = Buffer.from(hasCrlf ? text.replaceAll("\n", "\r\n") : text);
  if (readsAs(bytes, text)) return bytes;
  throw new DataspaceError(
    "IMPORT_CONFLICT",
    `${file} declares another encoding. Save it as UTF-8 and import again.`,
  );
}

function readsAs(bytes: Buffer, text: string): boolean {
  try {
    return decodeText(bytes, "").text === text;
  } catch {
    return false;
  }
}
