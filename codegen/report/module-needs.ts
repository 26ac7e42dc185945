import { existsSync, readFileSync, statSync } from "node:fs";
import { resolve } from "node:path";
import type { DataFunction, DataService } from "../../src/dataspace/model/data-service.js";
import type { Model } from "../../src/dataspace/model/model.js";
import { functionNeed, type Need } from "./need.js";

/** Exports whose names the text does not show. */
const HIDDEN_EXPORTS = /\bexport\s*(\*|=|(const|let|var)\s*[[{])|\bexports\b/;

/** The bindings and overrides whose module lacks the export. The modules are read, and not run. */
export function moduleNeeds({ config, directory }: Model, { id, functions }: DataService): Need[] {
  const override = config.services.get(id)?.updates.override;
  const needOf = (each: DataFunction, module: string, ...names: string[]): Need[] => {
    const path = resolve(directory, module);
    const text = existsSync(path) && statSync(path).isFile() ? readFileSync(path, "utf8") : "";
    const code = text.replace(/^\s*\/\/.*|^\s*\/\*[^]*?\*\//gm, "");
    const exported = exportsOf(code);
    if (names.some((name) => exported.has(name))) return [];
    // A default export can be an object that holds the function.
    const isHidden = HIDDEN_EXPORTS.test(code) || exported.has("default");
    const detail = `${module} ${isHidden ? "may export" : "exports"} no function "${names[0]}"`;
    return [
      {
        ...functionNeed("module", each, detail),
        sharedAs: detail,
        ...(isHidden && { status: "needsTrial" }),
      },
    ];
  };
  return functions.flatMap((each) => {
    const { implementation, hasSideEffects, name } = each;
    if (implementation.kind === "bound") {
      const { module, export: named, batch } = implementation.binding;
      const single = needOf(each, module, ...(named === undefined ? [name.local, "default"] : [named]));
      return batch === undefined ? single : [...single, ...needOf(each, module, batch)];
    }
    const isOverridden = hasSideEffects && ["table", "updateMap"].includes(implementation.kind);
    return override !== undefined && isOverridden ? needOf(each, override, "default") : [];
  });
}

function exportsOf(code: string): Set<string> {
  const declared =
    /\bexport\s+(?:(default)\b|(?:async\s+)?(?:function\b[\s*]*|(?:const|let|var)\s+)([\p{L}\p{N}_$]+))/gu;
  const listed = [...code.matchAll(/\bexport\s*\{([^}]*)\}/g)].flatMap(([, list = ""]) => list.split(","));
  return new Set([
    ...[...code.matchAll(declared)].map(([, byDefault, name]) => byDefault ?? name ?? ""),
    ...listed.map((entry) => entry.trim().replace(/^.*\sas\s+|["']/gs, "")),
    ...[...code.matchAll(/\bexports\.([\w$]+)\s*=/g)].map(([, name = ""]) => name),
  ]);
}
