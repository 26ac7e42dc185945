import { stat } from "node:fs/promises";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { DataspaceError } from "../../common/errors.js";

export type UserFunction = (...args: unknown[]) => unknown;

const loaded = new Map<string, Promise<unknown>>();

/** A TypeScript or JavaScript module of the dataspace. It runs once, however many functions it serves. */
export function loadUserModule(directory: string, path: string): Promise<unknown> {
  const url = pathToFileURL(resolve(directory, path)).href;
  let module = loaded.get(url);
  if (!module) {
    loaded.set(url, (module = importModule(url)));
    module.catch(() => loaded.delete(url));
  }
  return module;
}

/** Makes the next call of each module load it again. */
export function forgetUserModules(): void {
  loaded.clear();
}

async function importModule(url: string): Promise<unknown> {
  // Node 20 cannot load TypeScript by itself.
  if (/\.[cm]?ts$/.test(url)) return (await import("tsx/esm/api")).tsImport(url, import.meta.url);
  // Node keeps a module for good, by its URL.
  const stats = await stat(new URL(url)).catch(() => undefined);
  return import(stats ? `${url}?version=${stats.mtimeMs}` : url);
}

/** A module that was compiled to CommonJS has its exports one level down. */
export function exportedFunction(module: unknown, name: string): UserFunction | undefined {
  if (module === null || (typeof module !== "object" && typeof module !== "function")) return undefined;
  const exports = new Map<string, unknown>(Object.entries(module));
  const found = exports.get(name);
  if (typeof found === "function") return found as UserFunction;
  const inner = exports.get("default");
  return inner === module ? undefined : exportedFunction(inner, name);
}

/** An error with one of our codes is meant for the client, even from another copy of our error class. */
export function asRefusal(error: unknown): DataspaceError | undefined {
  if (error instanceof DataspaceError) return error;
  if (!(error instanceof Error) || !("code" in error)) return undefined;
  const code = String(error.code);
  const isMeant =
    error.name === "DataspaceError" || ["BAD_USER_INPUT", "CONFLICT", "FORBIDDEN"].includes(code);
  return isMeant ? new DataspaceError(code, error.message, { cause: error }) : undefined;
}
