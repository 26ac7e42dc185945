import type { Report } from "../../common/diagnostic.js";
import { didYouMean } from "../../common/suggest.js";
import type { FunctionDeclaration } from "../../xquery/syntax/ast.js";
import { CONFIG_ERROR, type LoadedConfig } from "../config/read-config.js";
import { noSuchService, serviceId } from "../config/service-id.js";
import { child } from "../files/pragma.js";
import type { FunctionLibrary } from "../look-up/function-library.js";
import type { CachedFunctions } from "../model/model.js";
import { isNamed } from "../services/function-traits.js";
import type { ServiceOutline } from "../services/service-outline.js";

export function resolveCachedFunctions(
  loaded: LoadedConfig,
  outlines: readonly ServiceOutline[],
  library: FunctionLibrary,
  report: Report,
): CachedFunctions {
  const cached = new Map<FunctionDeclaration, number>();
  const byId = new Map(outlines.map((outline) => [outline.file.id, outline]));
  for (const [service, entries] of loaded.config.cache.functions) {
    const refuse = (path: string[], message: string): void => {
      const location = loaded.locate(["cache", "functions", service, ...path]);
      report({ severity: "error", code: CONFIG_ERROR, ...location, message });
    };
    const outline = byId.get(serviceId(service));
    if (!outline) refuse([], noSuchService(service, [...byId.keys()]));
    // The entries of a broken file may be right, and its own errors are reported already.
    if (!outline || outline.file.diagnostics.some(({ severity }) => severity === "error")) continue;

    for (const [name, { ttlMs }] of entries) {
      const named = outline.functions.filter(({ declaration }) => isNamed(declaration, name));
      if (named.length === 0) {
        const known = outline.functions.map(({ declaration }) => declaration.name.local);
        refuse([name], `${outline.file.id} has no function "${name}".${didYouMean(name, known)}`);
      }
      for (const { declaration, pragma, hasSideEffects } of named) {
        const cannot = `${declaration.name.local}() cannot be cached`;
        const writer = library.functionOf(declaration)?.writesThrough;
        if (writer)
          refuse([name], `${cannot}: ${writer.service.id} lists ${writer.name.local}() under sideEffects.`);
        else if (hasSideEffects) refuse([name], `${cannot}: it has side effects.`);
        else if (child(pragma, "nonCacheable")) refuse([name], `${cannot}: its pragma says <nonCacheable/>.`);
        else if (name.includes("#") || !cached.has(declaration)) cached.set(declaration, ttlMs);
      }
    }
  }
  return cached;
}
