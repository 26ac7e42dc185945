import { posix } from "node:path";
import { z } from "zod";
import { DataspaceError } from "../../../src/common/errors.js";
import type { Fingerprint } from "../merge/fingerprint.js";
import type { Workspace } from "./workspace.js";

/** What was last written for one service. */
export interface RecordedService<Origin> {
  /** What the service stands for, in the terms of its kind of source. */
  readonly origin: Origin;
  /** By path; the `.ds` file is first. */
  readonly files: ReadonlyMap<string, Fingerprint>;
}

function recordPath(source: string): string {
  return `${source}/.import.json`;
}

/** A path within the source's folder. A later import may rewrite or remove the file. */
export function pathIn(source: string): z.ZodType<string> {
  return z
    .string()
    .refine(
      (path) => path.startsWith(`${source}/`) && posix.normalize(path) === path && !path.includes("\\"),
    );
}

export function readRecord<Origin>(
  workspace: Workspace,
  source: string,
  origin: z.ZodType<Origin>,
): RecordedService<Origin>[] {
  const file = workspace.read(recordPath(source));
  if (!file) return [];
  const parts = z
    .record(
      z.string(),
      z.string().transform((hashes) => hashes.split(" ")),
    )
    .transform(toMap);
  const files = z.record(pathIn(source), z.object({ file: z.string(), parts })).transform(toMap);
  try {
    return z.array(z.object({ origin, files })).parse(JSON.parse(file.text));
  } catch (cause) {
    const message = `${file.path} is damaged. Restore it, or delete it to treat every difference as your edit.`;
    throw new DataspaceError("IMPORT_CONFLICT", message, { cause });
  }
}

export function writeRecord<Origin>(
  workspace: Workspace,
  source: string,
  services: readonly RecordedService<Origin>[],
): void {
  const json = services.map(({ origin, files }) => ({
    origin,
    files: toObject(files, ({ file, parts }) => ({
      file,
      parts: toObject(parts, (hashes) => hashes.join(" ")),
    })),
  }));
  workspace.write(recordPath(source), `${JSON.stringify(json, undefined, 2)}\n`);
}

function toMap<Value>(object: Record<string, Value>): Map<string, Value> {
  return new Map(Object.entries(object));
}

function toObject<Value>(map: ReadonlyMap<string, Value>, convert: (value: Value) => unknown): object {
  return Object.fromEntries([...map].map(([key, value]) => [key, convert(value)]));
}
