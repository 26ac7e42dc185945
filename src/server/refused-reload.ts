import type { Diagnostic } from "../common/diagnostic.js";
import { DataspaceError } from "../common/errors.js";
import { InvalidDataspaceError } from "../dataspace/load/invalid-dataspace-error.js";
import type { Model } from "../dataspace/model/model.js";

const refusals = new WeakMap<Model, readonly Diagnostic[]>();

/** Remembers why `served` has not been replaced, for the console to show. */
export function noteRefusal(served: Model, error: unknown): void {
  if (error instanceof InvalidDataspaceError) return void refusals.set(served, error.diagnostics);
  const { code = "INTERNAL_SERVER_ERROR", location } = error instanceof DataspaceError ? error : {};
  const message = error instanceof Error ? error.message : String(error);
  refusals.set(served, [{ severity: "error", code, message, file: "", line: 0, column: 0, ...location }]);
}

export function refusalOf(served: Model): readonly Diagnostic[] {
  return refusals.get(served) ?? [];
}
