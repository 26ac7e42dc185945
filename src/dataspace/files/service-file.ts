import { posix } from "node:path";
import type { Diagnostic, Report } from "../../common/diagnostic.js";
import { DataspaceError } from "../../common/errors.js";
import { locate, type SourceFile } from "../../common/location.js";
import type { LinkedModule } from "../../xquery/library.js";
import type { Module } from "../../xquery/syntax/ast.js";
import { parseModule } from "../../xquery/syntax/parser.js";
import type { Folder } from "./folder.js";

export const SERVICE_EXTENSION = /\.(ds|xfl)$/i;

/** A `.ds` or `.xfl` file, parsed. */
export interface ServiceFile {
  readonly path: string;
  readonly id: string;
  readonly name: string;
  /** The namespace that the path gives. */
  readonly namespace: string;
  readonly syntax: Module;
  /** Held back until it is known that the file is no leftover. */
  readonly diagnostics: readonly Diagnostic[];
}

export function readServiceFile(folder: Folder, path: string): ServiceFile {
  const diagnostics: Diagnostic[] = [];
  const report: Report = (diagnostic) => diagnostics.push(diagnostic);
  const source = reportFailure(path, report, () => folder.read(path, report)) ?? { path, text: "" };
  const syntax = parseModule(source, report);
  if (syntax.body) {
    const message = "A data service holds only declarations, and this is an expression.";
    report({ severity: "error", code: "XPST0003", ...locate(source, syntax.body.start), message });
  }
  const stem = path.replace(SERVICE_EXTENSION, "");
  const id = `ld:${stem}${path.slice(stem.length).toLowerCase()}`;
  return { path, id, name: posix.basename(stem), namespace: `ld:${stem}`, syntax, diagnostics };
}

/** Runs `read`, and reports a fault in the file instead of throwing it. */
export function reportFailure<T>(file: string, report: Report, read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof DataspaceError)) throw error;
    const location = error.location ?? { file, line: 1, column: 1 };
    report({ severity: "error", code: error.code, ...location, message: error.message });
    return undefined;
  }
}

/** Reports problems at places in one file. */
export class Problems {
  constructor(
    private readonly source: SourceFile,
    readonly report: Report,
  ) {}

  error(code: string, offset: number | undefined, message: string): void {
    this.report({ severity: "error", code, ...locate(this.source, offset ?? 0), message });
  }

  warn(code: string, offset: number | undefined, message: string): void {
    this.report({ severity: "warning", code, ...locate(this.source, offset ?? 0), message });
  }
}

/** What the readers of one service's pragmas share. */
export interface ServiceContext {
  readonly module: LinkedModule;
  readonly problems: Problems;
  /** An import failed, so a name that no schema declares needs no report of its own. */
  readonly lacksSchemas: boolean;
}
